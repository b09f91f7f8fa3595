package dev.tailcut.live.routing;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * A request's target, in the two parts that HTTP/2 keeps apart.
 *
 * @param authority null unless the target is an absolute URL
 * @param path the path, with its query
 */
public record Target(@Nullable String authority, String path) {
    public static Target of(String target) {
        int scheme = target.startsWith("/") ? -1 : target.indexOf("://");
        if (scheme < 0) {
            return new Target(null, target);
        }
        int end = scheme + 3;
        while (end < target.length() && "/?#".indexOf(target.charAt(end)) < 0) {
            end++;
        }
        String authority = target.substring(scheme + 3, end);
        return new Target(
                authority.substring(authority.lastIndexOf('@') + 1),
                (target.startsWith("/", end) ? "" : "/") + target.substring(end));
    }

    /** Undoes percent-escapes, each into one character. One that is malformed is left as it is. */
    public static String unescape(String text) {
        if (text.indexOf('%') < 0) {
            return text;
        }
        var plain = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            boolean escape = text.charAt(i) == '%'
                    && i + 2 < text.length()
                    && HexFormat.isHexDigit(text.charAt(i + 1))
                    && HexFormat.isHexDigit(text.charAt(i + 2));
            plain.append(escape ? (char) HexFormat.fromHexDigits(text, i + 1, i + 3) : text.charAt(i));
            i += escape ? 2 : 0;
        }
        return plain.toString();
    }
}
