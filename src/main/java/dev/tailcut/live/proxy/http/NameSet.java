package dev.tailcut.live.proxy.http;

import io.netty.util.AsciiString;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Names of fields, cookies or query keys. Only letters and digits count, in either case, so {@code reset_token} is also
 * {@code resetToken}. A name that begins with {@code *} stands for all that end so. A look-up allocates nothing.
 */
public final class NameSet {
    private static final int ASCII = 128;

    /** The names in lower case and without punctuation, by their last character. Most look-ups end at an empty row. */
    private final String[][] byLast = new String[ASCII][0];

    private final boolean empty;

    public NameSet(Collection<String> names) {
        empty = names.isEmpty();

        for (String name : names) {
            String plain = name.toLowerCase(Locale.ROOT).replaceAll("[^*a-z0-9]", "");
            char last = plain.charAt(plain.length() - 1);
            byLast[last] =
                    Stream.concat(Stream.of(byLast[last]), Stream.of(plain)).toArray(String[]::new);
        }
    }

    /** The names in a text that has white space between them. */
    static NameSet of(String names) {
        return new NameSet(names.isBlank() ? List.of() : List.of(names.strip().split("\\s+")));
    }

    boolean contains(CharSequence name) {
        return contains(name, 0, name.length());
    }

    boolean contains(CharSequence text, int start, int end) {
        int last = empty ? -1 : previous(text, start, end);
        if (last >= start) {
            for (String name : byLast[lowerCase(text.charAt(last))]) {
                if (matches(name, text, start, last)) {
                    return true;
                }
            }
        }
        return false;
    }

    private static boolean matches(String name, CharSequence text, int start, int last) {
        int at = last;
        for (int i = name.length() - 1; i >= 0; i--) {
            if (name.charAt(i) == '*') {
                return true;
            }
            if (at < start || lowerCase(text.charAt(at)) != name.charAt(i)) {
                return false;
            }
            at = previous(text, start, at);
        }
        return at < start;
    }

    /** The index of the last letter or digit before {@code end}, or one below {@code start} if there is none. */
    private static int previous(CharSequence text, int start, int end) {
        int at = end - 1;
        while (at >= start && !counts(lowerCase(text.charAt(at)))) {
            at--;
        }
        return at;
    }

    private static boolean counts(char c) {
        return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9');
    }

    private static char lowerCase(char c) {
        return AsciiString.toLowerCase(c);
    }
}
