/* A feature in 3D, with one of its errors highlighted. */
/* global THREE */
/* exported Viewer */
"use strict";

class Viewer {
  constructor(canvas) {
    this.renderer = new THREE.WebGLRenderer({canvas, antialias: true, preserveDrawingBuffer: true});
    this.renderer.setPixelRatio(window.devicePixelRatio);
    this.renderer.setClearColor(0xffffff);
    this.camera = new THREE.PerspectiveCamera(35);
    this.camera.up.set(0, 0, 1);
    const lamp = new THREE.DirectionalLight(0xffffff, 0.45);
    lamp.position.set(-1, 2, 1.5);
    this.camera.add(lamp, lamp.target);
    this.model = new THREE.Group();
    this.scene = new THREE.Scene().add(this.camera, this.model, new THREE.AmbientLight(0xffffff, 0.62));
    this.controls = new THREE.OrbitControls(this.camera, canvas);
    this.controls.addEventListener("change", () => this.moved());
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  static points(flat) {
    return Array.from({length: flat.length / 3}, (_, i) => new THREE.Vector3().fromArray(flat, 3 * i));
  }

  /* The sum of a fan's cross products. That of a bow tie may vanish, so its largest term stands in. */
  static normal(ring) {
    const sum = new THREE.Vector3();
    let largest = new THREE.Vector3();
    for (let i = 2; i < ring.length; i++) {
      const term = ring[i - 1].clone().sub(ring[0]).cross(ring[i].clone().sub(ring[0]));
      sum.add(term);
      largest = term.length() > largest.length() ? term : largest;
    }
    return (sum.length() > 1e-3 * largest.length() ? sum : largest).normalize();
  }

  static triangles(rings) {
    const normal = Viewer.normal(rings[0] || []);
    if (normal.length() === 0) return [];
    const level = new THREE.Quaternion().setFromUnitVectors(normal, new THREE.Vector3(0, 0, 1));
    const flat =
        rings.filter((ring) => ring.length > 2)
            .map((ring) => ring.map((point) => Object.assign(point.clone().applyQuaternion(level), {source: point})));
    const found = THREE.ShapeUtils.triangulateShape(flat[0], flat.slice(1));
    const corners = flat.flat();
    return found.flatMap((triangle) => triangle.map((i) => corners[i].source));
  }

  static edges(rings) {
    return rings.flatMap((ring) => ring.flatMap((point, i) => [point, ring[(i + 1) % ring.length]]));
  }

  add(Kind, points, material, order = 0) {
    const geometry = new THREE.BufferGeometry().setFromPoints(points);
    if (Kind === THREE.Mesh) geometry.computeVertexNormals();
    this.model.add(Object.assign(new Kind(geometry, material), {renderOrder: order}));
  }

  addFaces(faces, front, back, opacity) {
    const triangles = faces.flatMap(Viewer.triangles);
    const look =
        {opacity, transparent: opacity < 1, depthWrite: opacity === 1, polygonOffset: true, polygonOffsetFactor: 1};
    this.add(THREE.Mesh, triangles, new THREE.MeshLambertMaterial({...look, color: back, side: THREE.BackSide}));
    this.add(THREE.Mesh, triangles, new THREE.MeshLambertMaterial({...look, color: front}));
    this.add(THREE.LineSegments, faces.flatMap(Viewer.edges), new THREE.LineBasicMaterial({color: 0x39434b}));
  }

  /* WebGL's lines are one pixel wide, so dots along them make the stroke. It shows through whatever hides it. */
  addStroke(segments, color) {
    const dots = [];
    const spacing = this.sphere.radius * Math.max(1 / 600, segments.length / 1e5);
    for (let i = 0; i < segments.length; i += 2) {
      const steps = Math.ceil(segments[i].distanceTo(segments[i + 1]) / spacing) || 1;
      for (let step = 0; step <= steps; step++) dots.push(segments[i].clone().lerp(segments[i + 1], step / steps));
    }
    this.addDots(dots, color, 3, 1);
    this.add(
        THREE.LineSegments, segments, new THREE.LineBasicMaterial({color, depthTest: false, transparent: true}), 1);
  }

  addDots(points, color, size, order) {
    const material =
        new THREE.PointsMaterial({color, size, sizeAttenuation: false, depthTest: false, transparent: true});
    this.add(THREE.Points, points, material, order);
  }

  /* `others` are the faces of another feature that the error concerns. */
  show(view, mark, others, seeThrough) {
    for (const part of this.model.children.splice(0)) [part.geometry, part.material].forEach((it) => it.dispose());
    const shapes = view.shapes.map((shape) => shape.faces.map((face) => face.map(Viewer.points)));
    const marked = mark.faces.map((face) => shapes[mark.shape][face]).filter(Boolean);
    const all = shapes.filter((_, i) => view.shapes[i].lod === view.shapes[mark.shape].lod).flat();
    const [outline, at] = [mark.outline, mark.at].map(Viewer.points);
    this.sphere = new THREE.Box3()
                      .setFromPoints([...all.flat(2), ...others.flat(2), ...at])
                      .getBoundingSphere(new THREE.Sphere());
    this.sphere.radius = this.sphere.radius || 1;
    this.spot = at[0] || this.sphere.center;
    const descents =
        new Map(shapes.flatMap((faces, i) => faces.map((face, k) => [face, view.shapes[i].descents?.[k]])));
    const having = (descent) => all.filter((face) => !marked.includes(face) && (descents.get(face) || "-") === descent);
    this.addFaces(having("-"), 0xe3e6e8, 0x56b4e9, seeThrough ? 0.3 : 1);
    this.addFaces(having("c"), 0xe8b4d2, 0x56b4e9, seeThrough ? 0.4 : 1);
    this.addFaces(having("p"), 0x3fcfa0, 0x3fcfa0, 1);
    this.addFaces(others, 0xf0e442, 0xf0e442, 0.3);
    this.addFaces(marked, 0xff9a3c, 0xff9a3c, 1);
    this.addStroke(
        outline.length ? outline.slice(1).flatMap((point, i) => [outline[i], point]) : marked.flatMap(Viewer.edges),
        0xd55e00);
    this.addDots(at, 0x000000, 13, 2);
    this.addDots(at, 0xf0e442, 9, 3);
    this.draw();
  }

  /* From the side of the error. */
  frameWhole() {
    const side = this.spot.clone().sub(this.sphere.center).divideScalar(this.sphere.radius);
    const direction =
        new THREE.Vector3(side.x < -0.05 ? -0.8 : 0.8, side.y > 0.05 ? 1 : -1, side.z < -0.2 ? -0.5 : 0.65);
    this.look(this.sphere.center, direction.setLength((3.4 * this.sphere.radius) / Math.min(1, this.aspect())));
  }

  frameError() {
    const offset = this.camera.position.clone().sub(this.controls.target);
    this.look(this.spot, offset.setLength(Math.min(offset.length() / 4, this.sphere.radius / 2)));
  }

  look(target, offset) {
    this.controls.target.copy(target);
    this.camera.position.copy(target).add(offset);
    this.controls.update();
    this.moved();
  }

  moved() {
    this.draw();
    this.onLook?.();
  }

  follow(other) {
    this.camera.copy(other.camera, false);
    this.controls.target.copy(other.controls.target);
    this.draw();
  }

  aspect() {
    return this.renderer.domElement.clientWidth / this.renderer.domElement.clientHeight || 1;
  }

  draw() {
    if (!this.sphere) return;
    const {clientWidth, clientHeight} = this.renderer.domElement;
    const distance = this.camera.position.distanceTo(this.controls.target);
    Object.assign(
        this.camera, {aspect: this.aspect(), near: distance / 50, far: 2 * distance + 4 * this.sphere.radius});
    this.camera.updateProjectionMatrix();
    this.renderer.setSize(clientWidth, clientHeight, false);
    this.renderer.render(this.scene, this.camera);
  }
}
