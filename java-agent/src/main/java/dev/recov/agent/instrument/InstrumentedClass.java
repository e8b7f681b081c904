package dev.recov.agent.instrument;

/**
 * A class with probes. Internal to the agent.
 *
 * @param bytes the new class file
 * @param firstMethod the id of its first method; the others follow in the file's order
 * @param skipped for each method, why it has no probes, or null
 */
public record InstrumentedClass(byte[] bytes, int firstMethod, String[] skipped) {}
