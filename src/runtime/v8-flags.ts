/**
 * Node 20 optimises a function after few calls, and its compiler then takes a fifth of a backlog's processor time.
 * This makes it wait until a function is ten times as busy. Later versions of Node do not know the flag.
 */
export const V8_FLAGS = process.versions.node.startsWith("20.") ? ["--interrupt-budget=600000"] : [];
