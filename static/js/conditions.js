// Skip conditions. instruments/kit/conditions.py evaluates the same data on the server.

export { holds } from "./expressions.js";
