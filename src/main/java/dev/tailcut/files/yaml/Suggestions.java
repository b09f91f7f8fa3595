package dev.tailcut.files.yaml;

import dev.tailcut.files.text.TextInput;
import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.text.similarity.DamerauLevenshteinDistance;

/** Guesses which word a mistyped word was meant to be. */
public final class Suggestions {
    private Suggestions() {}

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
