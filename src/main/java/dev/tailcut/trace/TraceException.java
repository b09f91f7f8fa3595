package dev.tailcut.trace;

/** A trace that cannot be read. The message names the file, the line where there is one, and the mend. */
public final class TraceException extends RuntimeException {
    TraceException(String message) {
        super(message);
    }
}
