// Draws the layers of a trajectory on the canvas, in a parallel projection that dragging or the arrow keys turn.
function showView(layers, globes) {
  const canvas = document.getElementById("view");
  const pen = canvas.getContext("2d");
  // The share of the canvas that a unit of the layers takes.
  const scale = 0.00047;
  let turn = 0.5;
  let tilt = 1.1;
  let grip = null;

  function draw() {
    const ratio = window.devicePixelRatio || 1;
    const size = (canvas.width = canvas.height = Math.round(canvas.clientWidth * ratio));
    const [sinTurn, cosTurn, sinTilt, cosTilt] = [Math.sin(turn), Math.cos(turn), Math.sin(tilt), Math.cos(tilt)];
    const place = ([x, y, z]) => [
      size * (0.5 + scale * (x * cosTurn - y * sinTurn)),
      size * (0.5 - scale * ((x * sinTurn + y * cosTurn) * cosTilt + z * sinTilt)),
    ];
    const nearness = ([x, y, z]) => z * cosTilt - (x * sinTurn + y * cosTurn) * sinTilt;
    const isHidden = (point) =>
      globes.some(({ centre, radius }) => {
        const offset = point.map((x, axis) => x - centre[axis]);
        const distance = Math.hypot(...offset);
        // The dot at a globe's centre stays.
        return distance > radius / 2 && nearness(offset) < 0 && distance ** 2 - nearness(offset) ** 2 < radius ** 2;
      });
    for (const { colour, centre, radius } of globes) {
      pen.fillStyle = colour;
      pen.beginPath();
      pen.arc(...place(centre), size * scale * radius, 0, 2 * Math.PI);
      pen.fill();
    }
    pen.font = `${13 * ratio}px sans-serif`;
    pen.fillStyle = pen.strokeStyle = "#888";
    ["x", "y", "z"].forEach((name, axis) => {
      const tip = place([0, 1, 2].map((index) => (index === axis ? 1000 : 0)));
      pen.beginPath();
      pen.moveTo(size / 2, size / 2);
      pen.lineTo(...tip);
      pen.stroke();
      pen.fillText(name, tip[0] + 3, tip[1]);
    });
    for (const { colour, style, points } of layers) {
      pen.fillStyle = pen.strokeStyle = colour;
      pen.lineWidth = ratio * (points.length > 4000 ? 0.4 : style === "Arrows" ? 1 : 1.6);
      pen.setLineDash(style === "Dashes" ? [5 * ratio, 3 * ratio] : []);
      pen.beginPath();
      const shown = points.map((point) => (point && !isHidden(point) ? point : null));
      shown.forEach((point, index) => {
        if (!point) return;
        const isStart = !shown[index - 1] || style === "Dots" || (style === "Arrows" && index % 2 === 0);
        if (isStart) pen.moveTo(...place(point));
        else pen.lineTo(...place(point));
        if (style === "Dots") pen.arc(...place(point), 4 * ratio, 0, 2 * Math.PI);
      });
      if (style === "Dots") pen.fill();
      else pen.stroke();
    }
  }

  function turnBy(across, down) {
    turn += across;
    tilt = Math.max(0, Math.min(Math.PI, tilt - down));
    draw();
  }

  canvas.onpointerdown = (event) => {
    grip = event;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointerup = canvas.onpointercancel = () => (grip = null);
  canvas.onpointermove = (event) => {
    if (!grip) return;
    turnBy(0.01 * (event.clientX - grip.clientX), 0.01 * (event.clientY - grip.clientY));
    grip = event;
  };
  canvas.onkeydown = (event) => {
    const move = { ArrowLeft: [-0.1, 0], ArrowRight: [0.1, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1] }[event.key];
    if (!move) return;
    event.preventDefault();
    turnBy(...move);
  };
  new ResizeObserver(draw).observe(canvas.parentElement);
  draw();
}
