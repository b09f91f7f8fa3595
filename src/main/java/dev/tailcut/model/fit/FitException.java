package dev.tailcut.model.fit;

/** The data cannot support a fit. The message says why. */
public final class FitException extends RuntimeException {
    public FitException(String message) {
        super(message);
    }
}
