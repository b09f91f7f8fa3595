package dev.tailcut.files.yaml;

import dev.tailcut.files.text.TextInput;
import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.commons.text.similarity.DamerauLevenshteinDistance;
import org.apache.commons.text.similarity.LongestCommonSubsequence;

/** Guesses which word a mistyped word was meant to be. */
public final class Suggestions {
    /** The key that asks for a list of all the keys of its mapping. */
    private static final String LIST_ALL = "?";

    /** About as many keys as can be read on one line. */
    private static final int MAX_LISTED_KEYS = 12;

    /** Enough for a wrong first guess, and few enough to take in at a glance. */
    private static final int NEAREST_KEYS = 3;

    private Suggestions() {}

    /** The advice for an unknown key. Where there are too many keys to list, it gives the nearest few. */
    static String keyHint(String wrong, Collection<String> keys) {
        if (keys.size() <= MAX_LISTED_KEYS || wrong.equals(LIST_ALL)) {
            return hint(wrong, keys);
        }
        String lower = TextInput.printable(wrong).toLowerCase(Locale.ROOT);
        String guess = nearest(wrong, keys)
                .map(key -> "did you mean '" + key + "'?")
                .orElseGet(() -> keys.stream()
                        .sorted(Comparator.comparingDouble(key -> -likeness(lower, key)))
                        .limit(NEAREST_KEYS)
                        .collect(Collectors.joining(", ", "the nearest are ", ".")));
        return guess + " See docs/configuration.md or docs/scenarios.md, or add the key '" + LIST_ALL
                + "' to list them all";
    }

    /** The share of their letters that two words have in the same order, so that a part of a key finds the whole. */
    private static double likeness(String one, String other) {
        return 2.0 * new LongestCommonSubsequence().apply(one, other) / (one.length() + other.length());
    }

    /** Returns the advice that ends an error message: the nearest known word, or all of them if none is near. */
    public static String hint(String wrong, Collection<String> known) {
        return nearest(wrong, known)
                .map(word -> "did you mean '" + word + "'?")
                .orElse("use one of " + String.join(", ", known));
    }

    public static Optional<String> nearest(String wrong, Collection<String> known) {
        String lower = TextInput.printable(wrong).toLowerCase(Locale.ROOT);
        var distance = new DamerauLevenshteinDistance();
        return known.stream()
                .filter(word -> distance.apply(lower, word) <= Math.max(1, word.length() / 3)
                        || (lower.length() >= 3 && word.startsWith(lower)))
                .min(Comparator.comparing(word -> distance.apply(lower, word)));
    }
}
