/* The features from above, coloured by verdict. Each is {x, y, length, width, angle, verdict}, in metres. */
/* exported Plan */
"use strict";

class Plan {
  constructor(canvas, places, onChoice) {
    const size = (place) => place.length * place.width;
    const order = ["valid", "unchecked", "invalid"];
    const [west, east, south, north] = Plan.extent(places);
    Object.assign(
        this,
        {canvas, whole: {x: (west + east) / 2, y: (south + north) / 2, width: east - west, height: north - south}});
    this.large = new Set(
        places.length > 20 ? places.filter((place) => size(place) > this.whole.width * this.whole.height / 20) : []);
    this.places = [...places].sort(
        (a, b) => this.large.has(b) - this.large.has(a) || order.indexOf(a.verdict) - order.indexOf(b.verdict));
    this.listen(onChoice);
    new ResizeObserver(() => this.scale ? this.draw() : this.frameWhole()).observe(canvas);
  }

  static extent(places) {
    const extent = [Infinity, -Infinity, Infinity, -Infinity];
    for (const {x, y, length, width, angle} of places) {
      const [cos, sin] = [Math.abs(Math.cos(angle)), Math.abs(Math.sin(angle))];
      const [dx, dy] = [(length * cos + width * sin) / 2, (length * sin + width * cos) / 2];
      [x - dx, x + dx, y - dy, y + dy].forEach(
          (value, i) => (extent[i] = (i % 2 ? Math.max : Math.min)(extent[i], value)));
    }
    return extent;
  }

  listen(onChoice) {
    let dragged = 0;
    this.canvas.onpointerdown = (event) => {
      dragged = 0;
      this.canvas.setPointerCapture(event.pointerId);
    };
    this.canvas.onpointermove = ({buttons, movementX, movementY}) => {
      dragged += buttons ? Math.abs(movementX) + Math.abs(movementY) : 0;
      if (buttons) this.look(this.x - movementX / this.scale, this.y + movementY / this.scale, this.scale);
    };
    this.canvas.onclick = (event) => dragged < 4 && this.nearest(event) && onChoice(this.nearest(event));
    this.canvas.onwheel = (event) => {
      event.preventDefault();
      const [[x, y], factor] = [this.under(event), Math.exp(-event.deltaY / 300)];
      this.look(x + (this.x - x) / factor, y + (this.y - y) / factor, this.scale * factor);
    };
  }

  under({offsetX, offsetY}) {
    return [
      this.x + (offsetX - this.canvas.clientWidth / 2) / this.scale,
      this.y - (offsetY - this.canvas.clientHeight / 2) / this.scale
    ];
  }

  /* Within a few pixels. Of those that the pointer is in, the smallest. */
  nearest(event) {
    const [x, y] = this.under(event);
    let [best, least] = [null, 8 / this.scale];
    for (const place of this.places) {
      const [dx, dy, cos, sin] = [x - place.x, y - place.y, Math.cos(place.angle), Math.sin(place.angle)];
      const apart = Math.hypot(
          Math.max(Math.abs(dx * cos + dy * sin) - place.length / 2, 0),
          Math.max(Math.abs(dy * cos - dx * sin) - place.width / 2, 0));
      const cost = this.large.has(place) ? apart + 7 / this.scale : apart + 1e-9 * place.length * place.width;
      if (cost < least) [best, least] = [place, cost];
    }
    return best;
  }

  frameWhole() {
    const {x, y, width, height} = this.whole;
    this.look(x, y, 0.94 * Math.min(this.canvas.clientWidth / (width || 1), this.canvas.clientHeight / (height || 1)));
  }

  look(x, y, scale) {
    Object.assign(this, {x, y, scale});
    this.due = this.due || requestAnimationFrame(() => this.draw());
  }

  choose(place) {
    this.chosen = place;
    this.look(this.x, this.y, this.scale);
  }

  /* What is under a pixel or two is a dot, which is quick. */
  draw() {
    const {clientWidth: width, clientHeight: height} = this.canvas;
    const ratio = window.devicePixelRatio;
    Object.assign(this.canvas, {width: width * ratio, height: height * ratio});
    const pen = this.canvas.getContext("2d", {willReadFrequently: true}); /* an emulated GPU takes minutes */
    const style = getComputedStyle(this.canvas);
    const pixel =
        (place) => [width / 2 + (place.x - this.x) * this.scale, height / 2 - (place.y - this.y) * this.scale];
    let verdict = null;
    this.due = null;
    pen.scale(ratio, ratio);
    for (const place of this.places) {
      const [x, y] = pixel(place);
      const [length, depth] = [place.length, place.width].map((side) => Math.max(side * this.scale, 2));
      if (Math.abs(x - width / 2) > width / 2 + length + depth ||
          Math.abs(y - height / 2) > height / 2 + length + depth)
        continue;
      if (place.verdict !== verdict) pen.fillStyle = style.getPropertyValue(`--${verdict = place.verdict}`);
      if (length + depth < 7) {
        pen.fillRect(x - length / 2, y - depth / 2, length, depth);
        continue;
      }
      pen.save();
      pen.translate(x, y);
      pen.rotate(-place.angle);
      Object.assign(pen, {globalAlpha: this.large.has(place) ? 0.12 : 0.85, strokeStyle: "#fff", lineWidth: 0.5});
      pen.fillRect(-length / 2, -depth / 2, length, depth);
      pen.strokeRect(-length / 2, -depth / 2, length, depth);
      pen.restore();
    }
    if (!this.chosen) return;
    pen.lineWidth = 2;
    pen.arc(
        ...pixel(this.chosen), Math.max(7, Math.hypot(this.chosen.length, this.chosen.width) * this.scale / 2 + 3), 0,
        7);
    pen.stroke();
  }
}
