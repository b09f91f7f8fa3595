package dev.tailcut.files.text;

/** A trace that cannot be read. The message names the file, the line if there is one, and the fix. */
public final class TraceException extends RuntimeException {
    public TraceException(String message) {
        super(message);
    }
}
