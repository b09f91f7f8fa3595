package dev.tailcut.files.yaml;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.files.text.TextInput;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoublePredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * A value that a user wrote, in a flag or in a file, with the place where it was written. Each method that reads it
 * either returns a valid value or fails with a message that names that place. A parameter {@code what} describes a
 * valid value, for that message.
 */
public final class Setting {
    private final String where;
    /** A string, a list of settings, or a map of them. */
    private final Object value;

    /** The directory against which a relative path is resolved. */
    private final Path directory;

    private Setting(String where, Object value) {
        this(where, value, Path.of(""));
    }

    private Setting(String where, Object value, Path directory) {
        this.directory = directory;
        this.where = where;
        this.value = value;
    }

    public static Setting of(String where, String text) {
        return new Setting(where, text);
    }

    public static Setting of(String where, List<Setting> items) {
        return new Setting(where, items);
    }

    public static Setting of(String where, Map<String, Setting> entries) {
        return new Setting(where, entries);
    }

    static Setting inFile(String where, String text, Path directory) {
        return new Setting(where, text, directory);
    }

    public String where() {
        return where;
    }

    public ConfigException error(String problem) {
        return new ConfigException(where + ": " + problem);
    }

    /** Returns an error that says what was expected, and quotes the value that was found. */
    public ConfigException expected(String what) {
        String found = value instanceof String text
                ? text.isEmpty() ? "nothing" : quote(text)
                : value instanceof List ? "a list" : "a mapping";
        return error("expected " + what + ", but found " + found);
    }

    public boolean is(String word) {
        return value instanceof String text && text.equalsIgnoreCase(word);
    }

    public String text(String what) {
        if (value instanceof String text && !text.isEmpty()) {
            return text;
        }
        throw expected(what);
    }

    public double number(String what, DoublePredicate valid) {
        return checked(Quantities::number, what, valid);
    }

    public double positive() {
        return number("a number above 0", number -> number >= 1e-30 && number <= 1e30);
    }

    public double atLeast(int least) {
        return number("a number of at least " + least, number -> number >= least);
    }

    public int integer(int least, int most) {
        String what = "a whole number from " + least + " to " + most;
        return (int) number(what, number -> number >= least && number <= most && number == Math.rint(number));
    }

    public boolean bool() {
        return switch (text("true or false").toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> true;
            case "false", "no", "off" -> false;
            default -> throw expected("true or false");
        };
    }

    /** Reads a time of zero or more, in seconds. Any bare number but zero is an error unless {@code bareSeconds}. */
    public double seconds(boolean bareSeconds) {
        return checked(
                text -> Quantities.seconds(text, bareSeconds),
                "a duration such as 250ms or 2s",
                seconds -> seconds >= 0);
    }

    public double share() {
        return checked(Quantities::share, "a percentage such as 20%", share -> share >= 0 && share <= 1e4);
    }

    /** Reads a duration with its unit, from a millisecond to a year. */
    public Duration duration() {
        double seconds = seconds(false);
        if (seconds < 1e-3 || seconds > 365 * 86_400) {
            throw expected("a duration from 1ms to a year");
        }
        return Duration.ofNanos(Math.round(seconds * 1e9));
    }

    public long bytes(long least, long most) {
        String what = "a size such as 64KiB, from " + Quantities.sizeOf(least) + " to " + Quantities.sizeOf(most);
        return (long) checked(Quantities::bytes, what, bytes -> bytes >= least && bytes <= most);
    }

    /** Reads a path. A relative path that was written in a file is resolved against that file's directory. */
    public Path path() {
        return pathOf(text("a file's path"));
    }

    /** Reads a part of the value as {@link #path} reads the whole. */
    public Path pathOf(String part) {
        try {
            return directory.resolve(part);
        } catch (InvalidPathException e) {
            throw expected("a file's path");
        }
    }

    /** Reads text that must match the regular expression. */
    public String matching(String regex, String what) {
        if (!text(what).matches(regex)) {
            throw expected(what);
        }
        return text(what);
    }

    /** Reads text that must be one of the words, in either case, and returns it in lower case. */
    public String word(Collection<String> words) {
        String text = text("one of " + String.join(", ", words));
        if (!words.contains(text.toLowerCase(Locale.ROOT))) {
            throw error("unknown value " + quote(text) + "; " + Suggestions.hint(text, words));
        }
        return text.toLowerCase(Locale.ROOT);
    }

    public <E extends Enum<E>> E choice(Class<E> type) {
        List<String> words = wordsOf(type);
        return type.getEnumConstants()[words.indexOf(word(words))];
    }

    public static List<String> wordsOf(Class<? extends Enum<?>> type) {
        return Arrays.stream(type.getEnumConstants()).map(EnumNames::of).toList();
    }

    /** Reads a list, which must not be empty. */
    @SuppressWarnings("unchecked") // The factories admit no other kind of list.
    public List<Setting> items(String what) {
        if (value instanceof List<?> items && !items.isEmpty()) {
            return (List<Setting>) items;
        }
        throw value instanceof List ? error("expected " + what + ", but the list is empty") : expected(what);
    }

    /** Reads a list. A value that is not a list is taken as a list of one item. */
    public List<Setting> itemsOrItself(String what) {
        return value instanceof List ? items(what) : List.of(this);
    }

    public boolean isList() {
        return value instanceof List;
    }

    public boolean isEmptyList() {
        return value instanceof List<?> items && items.isEmpty();
    }

    /** Returns this mapping without the entries whose keys are not listed. */
    public Setting only(Collection<String> keys) {
        var kept = new LinkedHashMap<>(entries());
        kept.keySet().retainAll(keys);
        return new Setting(where, kept);
    }

    public boolean isMapping() {
        return value instanceof Map;
    }

    public Optional<Setting> find(String key) {
        return Optional.ofNullable(entries().get(key));
    }

    public Setting get(String key) {
        return find(key).orElseThrow(() -> error("the key '" + key + "' is missing; add it"));
    }

    /**
     * Returns this mapping, after checking that it has only the listed keys. The error suggests the nearest of them.
     */
    public Setting allowing(Collection<String> keys) {
        entries().forEach((key, entry) -> {
            if (!keys.contains(key)) {
                throw entry.error("unknown key; " + Suggestions.keyHint(key, keys));
            }
        });
        return this;
    }

    /** Reads the key "type" of this mapping, whose value must be one of {@code types}. */
    public String type(List<String> types) {
        if (find("type").isEmpty()) {
            // The likeliest cause is a misspelt key, so point to that if there is one.
            entries().forEach((key, entry) -> {
                if (Suggestions.nearest(key, List.of("type")).isPresent()) {
                    throw entry.error("unknown key; did you mean 'type'?");
                }
            });
        }
        return get("type").word(types);
    }

    /** Returns this mapping, after checking that it has only {@code type} and the listed keys. */
    public Setting having(String... keys) {
        return allowing(Stream.concat(Stream.of("type"), Stream.of(keys)).toList());
    }

    /** Returns the value of whichever of the keys is given. Fails unless exactly one is. */
    public Setting oneOf(String... keys) {
        List<Setting> given = Stream.of(keys).flatMap(key -> find(key).stream()).toList();
        if (given.size() != 1) {
            throw error("give exactly one of " + String.join(", ", keys));
        }
        return given.get(0);
    }

    public Setting with(String key, Setting entry) {
        return overriddenBy(of(where, Map.of(key, entry)));
    }

    /** Returns this mapping, with {@code key} set to {@code text} if it was missing. */
    public Setting orElse(String key, String text) {
        return find(key).isPresent() ? this : with(key, of(where, text));
    }

    /** Returns this mapping merged with the other. Where both have a key, the other's value is kept. */
    public Setting overriddenBy(Setting other) {
        var merged = new LinkedHashMap<>(entries());
        merged.putAll(other.entries());
        return new Setting(where, merged);
    }

    @SuppressWarnings("unchecked") // The factories admit no other kind of map.
    public Map<String, Setting> entries() {
        if (value instanceof Map<?, ?> entries) {
            return (Map<String, Setting>) entries;
        }
        throw expected("a mapping of keys to values");
    }

    private double checked(ToDoubleFunction<String> reading, String what, DoublePredicate valid) {
        double number = reading.applyAsDouble(text(what));
        if (!Double.isFinite(number) || !valid.test(number)) {
            throw expected(what);
        }
        return number;
    }

    private static String quote(String text) {
        return "'" + TextInput.printable(text) + "'";
    }
}
