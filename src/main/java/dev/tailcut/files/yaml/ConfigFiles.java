package dev.tailcut.files.yaml;

import dev.tailcut.files.text.TextInput;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Reads the files that a configuration is made of, and remembers what they held, so that a change can be seen. */
public final class ConfigFiles {
    private final Map<String, String> environment;

    /** The text of each file that was read, or the error message if it could not be. */
    private final Map<Path, String> texts = new HashMap<>();

    public ConfigFiles(Map<String, String> environment) {
        this.environment = environment;
    }

    /** Reads a YAML configuration, and substitutes environment variables in it. */
    public Setting configuration(Path file) {
        return YamlFile.parse(file, text(file), new EnvironmentVariables(environment));
    }

    /**
     * Reads the same files again, into a new instance. Texts are compared instead of modification times, which symbolic
     * links, renames and coarse clocks make unreliable.
     */
    public ConfigFiles reread() {
        var now = new ConfigFiles(environment);
        texts.keySet().forEach(file -> now.texts.put(file, textOrReason(file)));
        return now;
    }

    public boolean holdsTheSameAs(ConfigFiles other) {
        return texts.equals(other.texts);
    }

    public String text(Path file) {
        // A pipe can be read only once.
        boolean rereadable = !TextInput.isStandardInput(file) && (Files.isRegularFile(file) || !Files.exists(file));
        if (rereadable) {
            // Record the text before reading it for use, so that a write between the two reads is seen as a change.
            texts.putIfAbsent(file, textOrReason(file));
        }
        return YamlFile.textOf(file);
    }

    private static String textOrReason(Path file) {
        try {
            return YamlFile.textOf(file);
        } catch (ConfigException e) {
            return String.valueOf(e.getMessage());
        }
    }
}
