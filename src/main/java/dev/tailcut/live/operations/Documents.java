package dev.tailcut.live.operations;

import graphql.org.antlr.v4.runtime.CharStreams;
import graphql.org.antlr.v4.runtime.LexerNoViableAltException;
import graphql.org.antlr.v4.runtime.Token;
import graphql.org.antlr.v4.runtime.misc.ParseCancellationException;
import graphql.parser.antlr.GraphqlLexer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Finds the operation that each GraphQL document of one request would run. The limits hold for them all together.
 *
 * <p>graphql-java's lexer sets comments and strings apart. Of the grammar, only the matching of brackets and the heads
 * of definitions are checked, since nothing within a query's braces can make it a write. A full parse would hold an
 * event loop many times as long.
 */
final class Documents {
    /** Room for a page's query with all of its fragments. Lexing this much takes up to 3 ms. */
    private static final int MAX_CHARS = 32 * 1024;

    /** The lexer is slow on empty strings and block strings. Clients pass most values as variables. */
    private static final int MAX_STRINGS = 500;

    /** Lexers differ on whether these end a comment or a string. The last stands for bytes that were not UTF-8. */
    private static final Pattern DISPUTED =
            Pattern.compile("[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\\x85\\u2028\\u2029\\ufffd]");

    private static final String DISPUTED_ESCAPE = "\\\"\"\"";

    /** With one of these directives the answer is a stream, and a copy would be a second subscription. */
    private static final Set<String> STREAMING = Set.of("defer", "stream", "live");

    private static final Set<String> OPERATION_TYPES = Set.of("query", "mutation", "subscription");

    /** The head of a fragment is {@code fragment Name on Type}. */
    private static final int FRAGMENT_HEAD_WORDS = 4;

    private int charsLeft = MAX_CHARS;
    private int stringsLeft = MAX_STRINGS;

    /** The operation of that name, or the only one if the name is empty. One without a name is called by its type. */
    Operation select(String document, String name) {
        charsLeft -= document.length();
        if (charsLeft < 0
                || document.contains(DISPUTED_ESCAPE)
                || DISPUTED.matcher(document).find()) {
            return Operation.UNCLEAR;
        }
        Map<String, Operation> operations;
        try {
            operations = operationsIn(document);
        } catch (ParseCancellationException unclear) {
            return Operation.UNCLEAR;
        }
        if (operations.size() == 1 && name.isEmpty()) {
            return operations.values().iterator().next();
        }
        // An operation without a name must be the only one.
        return operations.containsKey("") ? Operation.UNCLEAR : operations.getOrDefault(name, Operation.UNCLEAR);
    }

    /** By their names. */
    private Map<String, Operation> operationsIn(String document) {
        Map<String, Operation> operations = new HashMap<>();
        Deque<Character> closers = new ArrayDeque<>();
        List<String> head = new ArrayList<>();
        boolean afterAt = false;
        boolean streams = false;
        GraphqlLexer lexer = lexerOf(document);
        for (Token token = lexer.nextToken(); token.getType() != Token.EOF; token = lexer.nextToken()) {
            if (token.getChannel() != Token.DEFAULT_CHANNEL) {
                continue;
            }
            char first = document.charAt(token.getStartIndex());
            require(!closers.isEmpty() || !head.isEmpty() || first == '{' || Character.isLetter(first));
            switch (first) {
                case '{' -> closers.push('}');
                case '(' -> closers.push(')');
                case '[' -> closers.push(']');
                case '}', ')', ']' -> require(!closers.isEmpty() && closers.pop() == first);
                case '"' -> require(!closers.isEmpty() && stringsLeft-- > 0);
                case '@' -> {}
                default -> {
                    if (afterAt) {
                        streams |= STREAMING.contains(textOf(token, document));
                    } else if (closers.isEmpty()) {
                        require(first == '_' || Character.isLetter(first));
                        head.add(textOf(token, document));
                    }
                }
            }
            require(closers.size() <= Protocol.MAX_DEPTH);
            afterAt = first == '@';
            if (first == '}' && closers.isEmpty()) {
                define(head, operations);
                head.clear();
            }
        }
        require(closers.isEmpty() && head.isEmpty());
        if (streams) {
            operations.replaceAll((name, operation) -> new Operation(operation.name(), false));
        }
        return operations;
    }

    /** Takes the words before a definition's braces, but for its variables and directives. */
    private static void define(List<String> head, Map<String, Operation> operations) {
        String type = head.isEmpty() ? "query" : head.get(0);
        if (type.equals("fragment")) {
            require(head.size() == FRAGMENT_HEAD_WORDS && head.get(2).equals("on"));
            return;
        }
        require(OPERATION_TYPES.contains(type) && head.size() <= 2);
        String name = head.size() == 2 ? head.get(1) : "";
        require(operations.put(name, new Operation(name.isEmpty() ? type : name, type.equals("query"))) == null);
    }

    private static GraphqlLexer lexerOf(String document) {
        return new GraphqlLexer(CharStreams.fromString(masked(document))) {
            @Override
            public void notifyListeners(LexerNoViableAltException error) {
                throw new ParseCancellationException(error);
            }
        };
    }

    /**
     * The same text with stand-ins for numbers and for characters outside ASCII, on which the lexer is fifty times as
     * slow. A number becomes a name, of a letter that is also a hexadecimal digit. The others become a character that,
     * like them, may stand only in a string or a comment. Each keeps its place.
     */
    private static String masked(String document) {
        char[] text = document.toCharArray();
        for (int i = 0; i < text.length; i++) {
            boolean signOrPoint =
                    (text[i] == '-' || text[i] == '+' || text[i] == '.') && i + 1 < text.length && isDigit(text[i + 1]);
            text[i] = signOrPoint || isDigit(text[i]) ? 'B' : text[i] > '~' ? '~' : text[i];
        }
        return new String(text);
    }

    private static boolean isDigit(char character) {
        return character >= '0' && character <= '9';
    }

    private static String textOf(Token token, String document) {
        return document.substring(token.getStartIndex(), token.getStopIndex() + 1);
    }

    private static void require(boolean condition) {
        if (!condition) {
            throw new ParseCancellationException();
        }
    }
}
