package dev.tailcut.files.yaml;

/** Bad input. The message says where the fault is, what is wrong, and how to fix it. */
public final class ConfigException extends RuntimeException {
    public ConfigException(String message) {
        super(message);
    }
}
