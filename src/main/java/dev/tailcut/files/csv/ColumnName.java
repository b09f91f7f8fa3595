package dev.tailcut.files.csv;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A column's name, parsed into words and a unit. {@code Duration (ms)}, {@code duration_ms} and {@code durationMs} mean
 * the same.
 */
public final class ColumnName {
    /** The {@link #durationRank} of a name that gives no sign of whether it is a duration. */
    public static final int UNNAMED = 4;

    private static final Pattern BETWEEN_WORDS = Pattern.compile("\\P{L}+|(?<=\\p{Ll})(?=\\p{Lu})");
    private static final Pattern NOT_PLAIN = Pattern.compile("[^a-z0-9]+");
    private static final List<Set<String>> DURATION_WORDS = List.of(
            Set.of("duration", "durations"),
            Set.of("latency", "latencies"),
            Set.of("service", "response", "elapsed", "rtt", "copy", "replica"));
    private static final Set<String> NOT_DURATIONS = Set.of("""
            id index row no number n seq count status code size bytes length port date timestamp ts start end arrival
            backend server unnamed""".split("\\s"));

    private final String text;
    private final List<String> words;
    private final List<String> spellings;

    public ColumnName(String text) {
        this.text = text;
        words = wordsOf(text);
        String last = text.contains("headers.") ? text : text.substring(text.lastIndexOf('.') + 1);
        spellings = Stream.of(text, last)
                .flatMap(name ->
                        Stream.of(name, name.chars().anyMatch(Character::isDigit) ? name : stemOf(wordsOf(name))))
                .map(ColumnName::plain)
                .toList();
    }

    /** Returns a name without its case and punctuation, which exports change. */
    public static String plain(String name) {
        return NOT_PLAIN.matcher(name.toLowerCase(Locale.ROOT)).replaceAll("");
    }

    public String text() {
        return text;
    }

    /**
     * Returns this name's place among some {@link #plain} ones, or -1. A unit does not count. A nested field may go by
     * the last part of its path, unless it is one of a message's headers.
     */
    public int placeAmong(List<String> names) {
        return spellings.stream()
                .mapToInt(names::indexOf)
                .filter(place -> place >= 0)
                .findFirst()
                .orElse(-1);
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

    /** Whether the name has a word for a duration, or a unit of time, and no word for something else. */
    public boolean namesDuration() {
        return durationRank() < UNNAMED;
    }

    /**
     * Ranks how likely the column is to hold service times. Lower is likelier, and above {@link #UNNAMED} means surely
     * not.
     */
    public int durationRank() {
        for (int rank = 0; rank < DURATION_WORDS.size(); rank++) {
            if (words.stream().anyMatch(DURATION_WORDS.get(rank)::contains) && (rank < 2 || !isSomethingElse())) {
                return rank;
            }
        }
        return isSomethingElse() ? UNNAMED + 1 : unit().isPresent() ? UNNAMED - 1 : UNNAMED;
    }

    boolean isOnlyUnit() {
        return stemOf(words).isEmpty() && text.chars().noneMatch(Character::isDigit);
    }

    private static List<String> wordsOf(String name) {
        return BETWEEN_WORDS
                .splitAsStream(name)
                .filter(word -> !word.isEmpty())
                .map(word -> word.toLowerCase(Locale.ROOT))
                .toList();
    }

    private static String stemOf(List<String> words) {
        return words.stream().filter(word -> Unit.parse(word).isEmpty()).collect(Collectors.joining());
    }

    private boolean isSomethingElse() {
        return text.isEmpty() || text.equals("#") || words.stream().anyMatch(NOT_DURATIONS::contains);
    }
}
