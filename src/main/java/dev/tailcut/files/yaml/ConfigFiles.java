package dev.tailcut.files.yaml;

import dev.tailcut.files.text.TextInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** Reads the files that a configuration is made of, and remembers what they held, so that a change can be seen. */
public final class ConfigFiles {
    private final Map<String, String> environment;

    /** What an earlier instance found, to be used instead of what the same files hold by now. */
    private final Map<Path, Version> given;

    private final Map<Path, Version> versions = new HashMap<>();

    /**
     * What a file held.
     *
     * @param text its text, or the error message if it could not be read
     * @param identity changes when another file is renamed over it, where the file system can tell
     */
    private record Version(
            String text, boolean readable, @Nullable Object identity) {
        static Version of(Path file) {
            try {
                return new Version(YamlFile.textOf(file), true, identityOf(file));
            } catch (ConfigException e) {
                return new Version(String.valueOf(e.getMessage()), false, null);
            }
        }

        private static @Nullable Object identityOf(Path file) {
            try {
                return Files.readAttributes(file, BasicFileAttributes.class).fileKey();
            } catch (IOException gone) {
                return null;
            }
        }

        boolean isSupersededBy(Version next) {
            return readable && !(next.text.startsWith(text) && Objects.equals(identity, next.identity));
        }
    }

    public ConfigFiles(Map<String, String> environment) {
        this(environment, Map.of());
    }

    private ConfigFiles(Map<String, String> environment, Map<Path, Version> given) {
        this.environment = environment;
        this.given = given;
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
        versions.keySet().forEach(file -> now.versions.put(file, Version.of(file)));
        return now;
    }

    /** A new instance that has read nothing yet, and that will find in these files what this one found. */
    public ConfigFiles replay() {
        return new ConfigFiles(environment, Map.copyOf(versions));
    }

    public boolean isEmpty() {
        return versions.isEmpty();
    }

    public boolean holdsTheSameAs(ConfigFiles other) {
        return versions.keySet().equals(other.versions.keySet()) && everyChange(other, (before, after) -> false);
    }

    /** Whether each file that has changed was replaced or begun afresh, and none was merely added to. */
    public boolean isSupersededBy(ConfigFiles next) {
        return everyChange(next, Version::isSupersededBy);
    }

    public String text(Path file) {
        // A pipe can be read only once.
        if (TextInput.isStandardInput(file) || (Files.exists(file) && !Files.isRegularFile(file))) {
            return YamlFile.textOf(file);
        }
        Version version = versions.computeIfAbsent(
                file, unread -> Objects.requireNonNullElseGet(given.get(file), () -> Version.of(file)));
        if (!version.readable()) {
            throw new ConfigException(version.text());
        }
        return version.text();
    }

    private boolean everyChange(ConfigFiles next, BiPredicate<Version, Version> test) {
        return versions.entrySet().stream().allMatch(file -> {
            Version after = next.versions.get(file.getKey());
            return after != null && (after.text().equals(file.getValue().text()) || test.test(file.getValue(), after));
        });
    }
}
