package dev.tailcut.model.queueing;

/** An analytic solver cannot give a result that it can vouch for. The message says why. */
public final class UnsolvableException extends RuntimeException {
    public UnsolvableException(String message) {
        super(message);
    }
}
