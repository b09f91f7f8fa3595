package dev.tailcut.live.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A rule for the requests to a host and a path prefix.
 *
 * @param host a name in lower case, {@code *.} and a suffix, or null for any host
 * @param prefix the path's leading segments
 * @param pool the pool that the requests go to, or null if the route does not choose a pool
 * @param replicates for each method, whether it may be replicated; null if the route does not say
 * @param stickyCookie the name of the cookie that keeps a client to a backend; empty for none, or null if the route
 *     does not say
 * @param kind the name of its requests' kind, or null if that is to be learned
 * @param timeout null if the route does not say
 */
public record Route(
        @Nullable String host,
        List<String> prefix,
        @Nullable String pool,
        @Nullable Predicate<String> replicates,
        @Nullable String stickyCookie,
        @Nullable String kind,
        @Nullable Duration timeout) {
    /**
     * Splits a configured path prefix into segments. Returns nothing if it has a query or a wildcard, lacks its leading
     * slash, or could be read differently by different servers.
     */
    public static Optional<List<String>> prefixOf(String path) {
        var parsed = ParsedPath.of(new String(path.getBytes(UTF_8), ISO_8859_1));
        return path.startsWith("/") && parsed.isPlain() && !path.contains("?") && !path.contains("*")
                ? Optional.of(parsed.segments())
                : Optional.empty();
    }

    boolean coversHost(String name) {
        return host == null || (host.startsWith("*") ? name.endsWith(host.substring(1)) : name.equals(host));
    }

    boolean coversPath(List<String> segments) {
        return segments.size() >= prefix.size()
                && segments.subList(0, prefix.size()).equals(prefix);
    }

    /** Returns how specific the host is. An exact name ranks above any suffix, and a longer suffix above a shorter. */
    int hostRank() {
        return host == null ? 0 : host.startsWith("*") ? host.length() : Integer.MAX_VALUE;
    }
}
