//! A message as a list of keys and values, from key-value notation or from XML.

use crate::astro::time::Scale;
use crate::error::{Error, excerpt};
use crate::input::sources::fields::number;

/// The key of a line that has none, such as a row of an ephemeris.
pub const BARE: &str = "";
/// The XML parser goes down one call for each level, and no message has more than ten.
const MAX_XML_DEPTH: usize = 40;

pub struct Message {
    /// "OPM" or the like.
    pub kind: &'static str,
    /// Keys are in upper case. A unit follows its value in brackets.
    pub pairs: Vec<(String, String)>,
}

impl Message {
    pub fn parse(text: &str, kind: &'static str) -> Result<Self, Error> {
        let text = text.trim_start();
        Ok(Self { kind, pairs: if text.starts_with('<') { xml_pairs(text, kind)? } else { kvn_pairs(text) } })
    }

    /// The parts of the message that start at each pair which `opens` one.
    pub fn parts(&self, opens: impl Fn(&(String, String)) -> bool) -> Vec<Self> {
        let parts = self.pairs.chunk_by(|_, next| !opens(next)).filter(|part| opens(&part[0]));
        parts.map(|part| Self { kind: self.kind, pairs: part.to_vec() }).collect()
    }

    pub fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.pairs.iter().filter(move |pair| pair.0 == key).map(|pair| pair.1.as_str())
    }

    /// A key with a blank value is not given.
    pub fn optional(&self, key: &str) -> Result<Option<&str>, Error> {
        let mut values = self.all(key).filter(|value| !value.is_empty());
        match (values.next(), values.next()) {
            (first, None) => Ok(first),
            _ => Err(Error::new(format!("the {} gives {key} more than once", self.kind))),
        }
    }

    pub fn get(&self, key: &str) -> Result<&str, Error> {
        self.optional(key)?.ok_or_else(|| Error::new(format!("the {} has no {key}", self.kind)))
    }

    /// A number in the one unit that the standard allows it.
    pub fn quantity(&self, key: &str, unit: &str) -> Result<f64, Error> {
        self.in_unit(key, self.get(key)?, unit)
    }

    pub fn in_unit(&self, key: &str, text: &str, unit: &str) -> Result<f64, Error> {
        let (value, stated) =
            text.split_once('[').map_or((text, unit), |(value, stated)| (value, stated.trim_end_matches(']').trim()));
        if stated.eq_ignore_ascii_case(unit) {
            number(value, key)
        } else {
            Err(Error::new(format!("the {} gives {key} in {}, not in {unit}", self.kind, excerpt(stated))))
        }
    }

    pub fn scale(&self) -> Result<Scale, Error> {
        let (kind, system) = (self.kind, self.get("TIME_SYSTEM")?);
        Scale::named(system).ok_or_else(|| {
            Error::new(format!("the {kind}'s time system {} is not one of UTC, TAI, TT, TDB and GPS", excerpt(system)))
        })
    }

    /// The names of the message's object.
    pub fn names(&self) -> Vec<String> {
        ["OBJECT_NAME", "OBJECT_ID"].iter().flat_map(|key| self.all(key)).map(str::to_owned).collect()
    }
}

fn kvn_pairs(text: &str) -> Vec<(String, String)> {
    let is_comment = |line: &str| line.get(..7).is_some_and(|word| word.eq_ignore_ascii_case("COMMENT"));
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
    let pairs = lines.map(|line| line.split_once('=').unwrap_or((BARE, line)));
    pairs.map(|(key, value)| (key.trim().to_uppercase(), value.trim().to_owned())).collect()
}

/// The pairs that the same message has in key-value notation.
fn xml_pairs(text: &str, kind: &str) -> Result<Vec<(String, String)>, Error> {
    if xml_depth(text) > MAX_XML_DEPTH {
        return Err(Error::new(format!("the XML nests deeper than the limit of {MAX_XML_DEPTH}")));
    }
    let document = roxmltree::Document::parse(text)
        .map_err(|cause| Error::new(format!("invalid XML: {}", excerpt(&cause.to_string()))))?;
    let value = |node: roxmltree::Node| {
        let text = node.text().unwrap_or_default().trim();
        node.attribute("units").map_or(text.to_owned(), |unit| format!("{text}[{unit}]"))
    };
    let pair = |node: roxmltree::Node| match node.tag_name().name().to_uppercase().as_str() {
        "METADATA" => Some((BARE.into(), "META_START".into())),
        "STATEVECTOR" if kind == "OEM" => {
            let field = |name: &str| node.children().find(|child| child.tag_name().name().eq_ignore_ascii_case(name));
            let fields = ["EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"].into_iter().filter_map(field);
            Some((BARE.into(), fields.map(value).collect::<Vec<_>>().join(" ")))
        }
        key => node.first_element_child().is_none().then(|| (key.to_owned(), value(node))),
    };
    Ok(document.descendants().filter(|node| node.is_element()).filter_map(pair).collect())
}

/// How deep the elements nest, from the tags alone.
fn xml_depth(text: &str) -> usize {
    let depths = text.split('<').skip(1).scan(0usize, |depth, tag| {
        let is_empty = tag.split_once('>').is_some_and(|(inside, _)| inside.ends_with('/'));
        match tag.chars().next() {
            Some('/') => *depth = depth.saturating_sub(1),
            Some('?' | '!') => {}
            _ => *depth += usize::from(!is_empty),
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}
