package dev.tailcut.live.routing;

/**
 * A number that is the same for requests which ask for the same sort of thing: the method, the path without its ids,
 * the query's keys, and those of its values that are plain words, as in {@code action=export}. It allocates nothing.
 */
public final class RequestShape {
    /** The longest value that counts as a word. Tokens are longer. */
    private static final int LONGEST_WORD = 12;

    /** A segment with a digit that is at least this long is an id, such as a hash. A shorter one is like {@code v2}. */
    private static final int SHORTEST_ID = 8;

    private RequestShape() {}

    public static int of(String method, String target) {
        int shape = method.hashCode();
        boolean inQuery = false;
        char before = '/';
        for (int start = 0, end; start <= target.length(); start = end + 1) {
            int letters = 0;
            boolean hasDigit = false;
            boolean lowerCase = true;
            for (end = start; end < target.length() && !isSeparator(target.charAt(end), inQuery); end++) {
                char c = target.charAt(end);
                boolean digit = c >= '0' && c <= '9';
                hasDigit |= digit;
                lowerCase &= c >= 'a' && c <= 'z';
                letters = digit ? letters : 31 * letters + c;
            }
            boolean varies =
                    before == '=' ? !lowerCase || end - start > LONGEST_WORD : hasDigit && end - start >= SHORTEST_ID;
            shape = 31 * (31 * shape + before) + (varies ? 0 : letters);
            before = end < target.length() ? target.charAt(end) : before;
            inQuery |= before == '?';
        }
        return shape;
    }

    /** Narrows a shape to the requests that run one operation of GraphQL or JSON-RPC. */
    public static int running(int shape, String operation) {
        return 31 * shape + operation.hashCode();
    }

    private static boolean isSeparator(char c, boolean inQuery) {
        return inQuery ? c == '&' || c == '=' : c == '/' || c == '?';
    }
}
