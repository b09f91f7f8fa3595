package dev.tailcut.config;

/** Bad input. The message names where it is, what is wrong, and the mend. */
public final class ConfigException extends RuntimeException {
    public ConfigException(String message) {
        super(message);
    }
}
