package dev.tailcut.files.csv;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * A column's name, parsed into words and a unit. {@code Duration (ms)}, {@code duration_ms} and {@code durationMs} mean
 * the same.
 */
public final class ColumnName {
    /** The names of the column that says which request a copy belongs to. */
    public static final List<String> REQUEST =
            List.of("request", "request id", "req", "req id", "requestid", "job", "job id");

    public static final List<String> ARRIVAL = List.of("arrival", "arrival time", "arrived", "arrived at");
    /** The {@link #durationRank} of a name that gives no sign of whether it is a duration. */
    static final int UNNAMED = 4;

    private static final List<Set<String>> DURATION_WORDS = List.of(
            Set.of("duration", "durations"),
            Set.of("latency", "latencies"),
            Set.of("service", "response", "elapsed", "rtt", "copy", "replica"));
    private static final Set<String> NOT_DURATIONS = Set.of(
            "id",
            "index",
            "row",
            "no",
            "number",
            "n",
            "seq",
            "count",
            "status",
            "code",
            "size",
            "bytes",
            "length",
            "port",
            "date",
            "timestamp",
            "ts",
            "start",
            "end",
            "arrival",
            "backend",
            "server",
            "unnamed");

    private final String text;
    private final List<String> words;

    public ColumnName(String text) {
        this.text = text;
        words = Arrays.stream(text.replaceAll("(?<=\\p{Ll})(?=\\p{Lu})", " ")
                        .toLowerCase(Locale.ROOT)
                        .split("\\P{L}+"))
                .filter(word -> !word.isEmpty())
                .toList();
    }

    String text() {
        return text;
    }

    public Optional<Unit> unit() {
        // Seconds count only as the last word, since "s" is also a possessive. "second" never counts, since it is also
        // an ordinal.
        Optional<Unit> last = words.isEmpty() ? Optional.empty() : Unit.parse(words.get(words.size() - 1));
        return last.filter(unit -> !words.get(words.size() - 1).equals("second") && !text.matches("(?i)s\\d+"))
                .or(() -> words.stream()
                        .flatMap(word -> Unit.parse(word).stream())
                        .filter(unit -> unit != Unit.S)
                        .findFirst());
    }

    /** Returns whether the name, without its unit, is one of the stems and has no digits. */
    public boolean is(List<String> stems) {
        return stems.contains(stem()) && text.chars().noneMatch(Character::isDigit);
    }

    /** Returns the words without the unit, in lower case, with a space between them. */
    public String stem() {
        return String.join(
                " ", words.stream().filter(word -> Unit.parse(word).isEmpty()).toList());
    }

    /** Whether the name has a word for a duration, or a unit of time, and no word for something else. */
    public boolean namesDuration() {
        return durationRank() < UNNAMED;
    }

    /**
     * Ranks how likely the column is to hold service times. Lower is likelier, and above {@link #UNNAMED} means surely
     * not.
     */
    int durationRank() {
        for (int rank = 0; rank < DURATION_WORDS.size(); rank++) {
            if (words.stream().anyMatch(DURATION_WORDS.get(rank)::contains) && (rank < 2 || !isSomethingElse())) {
                return rank;
            }
        }
        return isSomethingElse() ? UNNAMED + 1 : unit().isPresent() ? UNNAMED - 1 : UNNAMED;
    }

    private boolean isSomethingElse() {
        return text.isEmpty() || text.equals("#") || words.stream().anyMatch(NOT_DURATIONS::contains);
    }
}
