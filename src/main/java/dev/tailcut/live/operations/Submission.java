package dev.tailcut.live.operations;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The parts of a request in which a server may look for its operation.
 *
 * @param contentType empty if there is none
 */
public record Submission(String method, String target, String contentType, String body) {
    /** A server that honoured any other charset would see other text. */
    private static final Pattern IN_UTF_8 = Pattern.compile("([\\w.+/-]+) *(; *charset=(utf-?8|\"utf-8\") *)?;?");

    /** Finds, in lower case, the keys under which servers take an operation or the id of a stored one. */
    private static final Pattern CHOOSES_OPERATION =
            Pattern.compile("query|mutation|operation|extensions|persist|hash|doc|method|jsonrpc|^[^a-z]*id[^a-z]*$|%");

    /** The body's media type in lower case, or an empty string if it is missing, odd or in another charset. */
    String mediaType() {
        Matcher type = IN_UTF_8.matcher(contentType.toLowerCase(Locale.ROOT));
        return type.matches() ? type.group(1) : "";
    }

    /** Whether the body is what counts. Many servers would let a parameter in the URL override it. */
    boolean isAllInBody() {
        return (method.equals("POST") || method.equals("QUERY"))
                && parametersThatChoose().isEmpty();
    }

    /**
     * The URL's parameters that could choose the operation, unescaped. Some servers also end a parameter at a
     * semicolon, so where there is one the list holds both readings.
     */
    List<Map.Entry<String, String>> parametersThatChoose() {
        int start = target.indexOf('?');
        if (start < 0) {
            return List.of();
        }
        String query = target.substring(start + 1);
        return (query.contains(";") ? Stream.of("&", "[&;]") : Stream.of("&"))
                .flatMap(separator -> Stream.of(query.split(separator, -1)))
                .map(pair -> pair.split("=", 2))
                .filter(pair -> couldChoose(unescape(pair[0])))
                .map(pair -> Map.entry(unescape(pair[0]), pair.length > 1 ? unescape(pair[1]) : ""))
                .toList();
    }

    /** Whether some server might take a parameter or an extension of this name to say what is run. */
    static boolean couldChoose(String key) {
        return CHOOSES_OPERATION.matcher(key.toLowerCase(Locale.ROOT)).find();
    }

    /** Servers differ on a malformed escape, so text with one becomes a lone "%", which no reader accepts. */
    private static String unescape(String text) {
        try {
            return URLDecoder.decode(text, UTF_8);
        } catch (IllegalArgumentException malformed) {
            return "%";
        }
    }
}
