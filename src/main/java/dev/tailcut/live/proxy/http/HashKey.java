package dev.tailcut.live.proxy.http;

import dev.tailcut.live.routing.Router;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The part of a request that {@code placement: hash} goes by.
 *
 * @param name that of the header, the cookie or the query's key
 */
public record HashKey(Part part, String name) {
    public static final HashKey URL = new HashKey(Part.URL, "");

    public enum Part {
        URL,
        PATH,
        HOST,
        CLIENT,
        HEADER,
        COOKIE,
        QUERY
    }

    /** Reads a key as it is configured, such as {@code path} or {@code cookie:session}. */
    public static Optional<HashKey> parse(String text) {
        if (!text.matches("(?i)url|path|host|client|(header|cookie|query):\\s*[^\\s=;&]+")) {
            return Optional.empty();
        }
        String[] parts = text.split(":\\s*", 2);
        return Optional.of(
                new HashKey(Part.valueOf(parts[0].toUpperCase(Locale.ROOT)), parts.length > 1 ? parts[1] : ""));
    }

    /**
     * The key of a request that is ready for a backend, or null if it lacks the part.
     *
     * @param target its path and query
     * @param fields gives the value of a field by its name
     */
    public @Nullable String in(String target, UnaryOperator<@Nullable String> fields) {
        int query = target.indexOf('?');
        return switch (part) {
            case URL -> target;
            case PATH -> query < 0 ? target : target.substring(0, query);
            case HOST ->
                Optional.ofNullable(fields.apply("host"))
                        .map(Router::hostNameOf)
                        .orElse(null);
            case CLIENT ->
                Optional.ofNullable(fields.apply("x-forwarded-for"))
                        .map(all -> all.split(",", 2)[0])
                        .orElse(null);
            case HEADER -> fields.apply(name);
            case COOKIE -> valueAmong(fields.apply("cookie"), ";");
            case QUERY -> query < 0 ? null : valueAmong(target.substring(query + 1), "&");
        };
    }

    private @Nullable String valueAmong(@Nullable String pairs, String separator) {
        for (String pair : pairs == null ? new String[0] : pairs.split(separator, -1)) {
            String stripped = pair.strip();
            if (stripped.startsWith(name) && stripped.startsWith("=", name.length())) {
                return stripped.substring(name.length() + 1);
            }
        }
        return null;
    }
}
