package dev.tailcut.live.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tailcut.live.operations.Protocol;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A rule for the requests to a host and a path prefix.
 *
 * @param host a name in lower case, {@code *.} and a suffix, or null for any host
 * @param prefix the path's leading segments, any of which may be {@link #ANY_SEGMENT}
 * @param pool the pool that the requests go to, or null if the route does not choose a pool
 * @param replicates for each method, whether it may be replicated; null if the route does not say
 * @param protocol what tells its reads from its writes, among the methods that it replicates; null if all are reads
 * @param stickyCookie the name of the cookie that keeps a client to a backend; empty for none, or null if the route
 *     does not say
 * @param kind the name of its requests' kind, or null if that is to be learned
 * @param timeout null if the route does not say
 * @param raceUntil null if the route does not say
 */
public record Route(
        @Nullable String host,
        List<String> prefix,
        @Nullable String pool,
        @Nullable Predicate<String> replicates,
        @Nullable Protocol protocol,
        @Nullable String stickyCookie,
        @Nullable String kind,
        @Nullable Duration timeout,
        @Nullable RaceUntil raceUntil) {
    /** What a copy wins by. */
    public enum RaceUntil {
        RESPONSE,
        FIRST_EVENT
    }

    /** Stands in a prefix for any one segment. No real segment is empty, whereas one may be an escaped asterisk. */
    static final String ANY_SEGMENT = "";

    /** Longer prefixes come first. Of two equally long, the one whose first wildcard is later does. */
    static final Comparator<Route> MOST_SPECIFIC_PATH_FIRST = Comparator.<Route>comparingInt(
                    route -> -route.prefix.size())
            .thenComparing(Route::wildcards, Arrays::compare);

    /**
     * Splits a configured path prefix into segments, of which {@code *} is any one. Returns nothing if it has a query
     * or an asterisk within a segment, lacks its leading slash, or could be read differently by different servers.
     */
    public static Optional<List<String>> prefixOf(String path) {
        String bytes = new String(path.getBytes(UTF_8), ISO_8859_1);
        List<String> written = Stream.of(bytes.split("/", -1))
                .filter(segment -> !segment.isEmpty())
                .toList();
        if (!path.startsWith("/")
                || path.contains("?")
                || !ParsedPath.of(bytes).isPlain()
                || written.stream().anyMatch(segment -> segment.length() > 1 && segment.contains("*"))) {
            return Optional.empty();
        }
        return Optional.of(written.stream()
                .map(segment -> segment.equals("*") ? ANY_SEGMENT : Target.unescape(segment))
                .toList());
    }

    boolean coversHost(String name) {
        return host == null || (host.startsWith("*") ? name.endsWith(host.substring(1)) : name.equals(host));
    }

    /** Whether the segments lie under the prefix. They may be a path's, or those of another route's prefix. */
    boolean coversPath(List<String> segments) {
        boolean covers = segments.size() >= prefix.size();
        for (int i = 0; covers && i < prefix.size(); i++) {
            covers = prefix.get(i).equals(ANY_SEGMENT) || prefix.get(i).equals(segments.get(i));
        }
        return covers;
    }

    /** Returns how specific the host is. An exact name ranks above any suffix, and a longer suffix above a shorter. */
    int hostRank() {
        return host == null ? 0 : host.startsWith("*") ? host.length() : Integer.MAX_VALUE;
    }

    /** For each segment, 1 if it is a wildcard and otherwise 0. */
    private int[] wildcards() {
        return prefix.stream()
                .mapToInt(segment -> segment.equals(ANY_SEGMENT) ? 1 : 0)
                .toArray();
    }
}
