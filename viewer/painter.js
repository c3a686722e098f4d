// Paints triangles with WebGL 2, in parallel projection and lit from beside the viewer.
"use strict";

const vertexShader = `#version 300 es
  layout(location = 0) in vec3 position;
  layout(location = 1) in vec3 normal;
  layout(location = 2) in vec2 value;
  uniform mat3 turn;
  uniform vec3 centre, scale;
  uniform vec4 plane;
  out vec3 facing;
  out vec2 shade;
  out float height;
  void main() {
    facing = normal * turn / max(length(normal), 1e-30);
    shade = value;
    height = dot(plane.xyz, position) - plane.w;
    gl_Position = vec4((position - centre) * turn * scale, 1.0);
  }`;

const fragmentShader = `#version 300 es
  precision highp float;
  uniform sampler2D colours;
  uniform vec3 grey;
  uniform vec2 contours;
  uniform float brightness;
  in vec3 facing;
  in vec2 shade;
  in float height;
  out vec4 pixel;
  void main() {
    float share = shade.x / max(shade.y, 1e-6);
    vec3 colour = texture(colours, vec2((0.5 + 255.0 * clamp(share, 0.0, 1.0)) / 256.0, 0.5)).rgb;
    float level = contours.x + contours.y * share;
    float slope = fwidth(level);
    if (slope > 1e-4) colour *= 0.6 + 0.4 * smoothstep(0.3, 1.0, abs(level - round(level)) / slope);
    if (shade.y < 0.5) colour = grey;
    // The edge of a cut is outlined.
    colour *= 0.45 + 0.55 * smoothstep(0.6, 1.6, -height / max(fwidth(height), 1e-9));
    if (height > 0.0) discard;
    // A face that looks at the viewer has exactly the colour of the bar.
    vec3 n = normalize(facing.z < 0.0 ? -facing : facing);
    float light = 0.55 + 0.45 * max(0.0, dot(n, vec3(-0.3, 0.35, 1.0)));
    pixel = vec4(colour * light * brightness, 1.0);
  }`;

class Painter {
  /** Null if the browser has no WebGL 2. */
  static on(canvas) {
    const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
    return gl && new Painter(gl);
  }

  constructor(gl) {
    this.gl = gl;
    const program = gl.createProgram();
    for (const [type, source] of [[gl.VERTEX_SHADER, vertexShader], [gl.FRAGMENT_SHADER, fragmentShader]]) {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    gl.useProgram(program);
    this.uniform = (name) => gl.getUniformLocation(program, name);

    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    [3, 3, 2].forEach((size, k) => {
      gl.enableVertexAttribArray(k);
      gl.vertexAttribPointer(k, size, gl.FLOAT, false, 4 * cornerSize, 12 * k);
    });
    const ramp = Array.from({ length: 256 }, (_, k) => [...colourAt(k / 255), 255]).flat();
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 256, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(ramp));
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    gl.uniform3fv(this.uniform("grey"), scaled(noValueColour, 1 / 255));
    gl.enable(gl.DEPTH_TEST);
  }

  /** Clears the canvas. Lines are drawn where contours[0] + contours[1] * share is whole. */
  begin({ right, up, towards, centre }, scale, contours) {
    const { gl } = this;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(this.uniform("turn"), false, [...right, ...up, ...towards]);
    gl.uniform3fv(this.uniform("centre"), centre);
    gl.uniform3fv(this.uniform("scale"), scale);
    gl.uniform2fv(this.uniform("contours"), contours);
  }

  /** What lies beyond a `cut` is left out, and the rest is dimmed so that the cut face stands out. */
  paint(corners, cut = null) {
    const { gl } = this;
    gl.uniform4fv(this.uniform("plane"), cut ? [...cut.normal, cut.offset] : [0, 0, 0, 1]);
    gl.uniform1f(this.uniform("brightness"), cut ? 0.86 : 1);
    gl.bufferData(gl.ARRAY_BUFFER, corners, gl.DYNAMIC_DRAW);
    gl.drawArrays(gl.TRIANGLES, 0, corners.length / cornerSize);
  }
}
