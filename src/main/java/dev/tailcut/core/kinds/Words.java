package dev.tailcut.core.kinds;

import java.util.regex.Pattern;

/**
 * Tells the words of a site's own design from values that belong to its users, which must never be in a kind's name.
 */
final class Words {
    /** Room for the full name of a gRPC service. */
    private static final int LONGEST_WORD = 64;

    /** As in {@code v2} or {@code v1beta1}. More digits make an id, a date or a hash. */
    private static final int MOST_DIGITS = 2;

    /** As in {@code order-history}. More joined words make a slug. */
    private static final int MOST_JOINS = 1;

    /** No word of a language is as long as this run of small letters, but many a token is. */
    private static final int LONGEST_RUN = 19;

    /** Camel case has a capital in every few letters. Random letters have one in two, which shows from this length. */
    private static final int SHORTEST_TOKEN = 10;

    private static final Pattern SMALL_NUMBER = Pattern.compile("\\d{1,3}");
    private static final Pattern HOST = Pattern.compile("([a-z0-9-]{1,63}\\.){0,5}[a-z][a-z0-9-]{0,62}");
    private static final Pattern METHOD = Pattern.compile("[A-Z][A-Z-]{0,19}");
    private static final Pattern EXTENSION = Pattern.compile("\\.[a-z][a-z0-9]{0,4}");

    /** Keys whose values are typed by users or identify them, however many requests share one. */
    private static final Pattern PRIVATE_KEY = Pattern.compile(
            "(?i)[qsku]|.*(query|search|term|text|word|token|key|secret|pass|pwd|auth|sess|sig|code|state|nonce"
                    + "|ticket|mail|user|login|phone|addr|id$|^name).*");

    private Words() {}

    /** Whether a path's segment or a query's key looks like a word that a programmer chose. */
    static boolean isWord(String text) {
        int digits = 0;
        int capitals = 0;
        int joins = 0;
        int run = 0;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            run = c >= 'a' && c <= 'z' ? run + 1 : 0;
            if (c >= '0' && c <= '9' && i > 0 && Character.isLetterOrDigit(text.charAt(i - 1))) {
                digits++;
            } else if (c >= 'A' && c <= 'Z') {
                capitals++;
            } else if (c == '-' || c == '_') {
                joins += i > 0 ? 1 : 0;
            } else if (c != '.' && (run == 0 || run > LONGEST_RUN)) {
                return false;
            }
        }
        return text.length() <= LONGEST_WORD
                && digits <= MOST_DIGITS
                && joins <= MOST_JOINS
                && (text.length() < SHORTEST_TOKEN || 3 * capitals <= text.length());
    }

    /** Whether a query's value could choose what is done, as in {@code action=history}. */
    static boolean isChoice(String key, String value) {
        return !value.isEmpty()
                && (isWord(value) || SMALL_NUMBER.matcher(value).matches())
                && value.indexOf('.') < 0
                && !PRIVATE_KEY.matcher(key).matches();
    }

    static boolean isHost(String name) {
        return HOST.matcher(name).matches();
    }

    static boolean isMethod(String method) {
        return METHOD.matcher(method).matches();
    }

    static boolean isExtension(String suffix) {
        return EXTENSION.matcher(suffix).matches();
    }
}
