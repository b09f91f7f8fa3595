package dev.tailcut.live.routing;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.live.operations.Protocol;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Applies the routes. Each question, such as the pool or replication, is decided by the most specific route that
 * sets it.
 *
 * <p>The target goes to the backend unchanged, and there is no knowing how the backend will read an unusual path. So in
 * any doubt a request is not replicated, which is always safe.
 */
public final class Router {
    /**
     * Where a request goes.
     *
     * @param pool null if no route covers the request and there is no default pool
     * @param protocol null unless the request is replicable only if this finds it to be a read
     * @param stickyCookie empty for none, or null if it is left to the pool
     * @param kind null if it is left to be learned
     * @param timeout null if it is left to the pool
     */
    public record Decision(
            @Nullable String pool,
            boolean replicable,
            @Nullable Protocol protocol,
            @Nullable String stickyCookie,
            @Nullable String kind,
            @Nullable Duration timeout,
            boolean untilFirstEvent) {}

    private final List<Route> poolRoutes;
    private final List<Route> replicationRoutes;
    /** All the routes, with the longest path first, and then the most specific host. */
    private final List<Route> byLongestPath;

    private final @Nullable String fallback;

    public Router(List<Route> routes, @Nullable String fallback) {
        this.fallback = fallback;
        Comparator<Route> byHost = Comparator.comparingInt(route -> -route.hostRank());
        Comparator<Route> byPath = Route.MOST_SPECIFIC_PATH_FIRST;
        poolRoutes = routes.stream()
                .filter(route -> route.pool() != null)
                .sorted(byHost.thenComparing(byPath))
                .toList();
        byLongestPath = routes.stream().sorted(byPath.thenComparing(byHost)).toList();
        replicationRoutes = byLongestPath.stream()
                .filter(route -> route.replicates() != null)
                .toList();
    }

    public Decision route(String method, @Nullable String hostField, String requestTarget) {
        boolean safe = RequestLine.SAFE_METHODS.contains(method);
        if (byLongestPath.isEmpty()) {
            return new Decision(fallback, safe, null, null, null, null, false);
        }
        Target target = Target.of(requestTarget);
        ParsedPath path = ParsedPath.of(target.path());
        String host =
                hostNameOf(target.authority() != null ? target.authority() : Objects.requireNonNullElse(hostField, ""));
        // An absolute target is ambiguous too: backends differ on whether its host or the Host field counts.
        boolean plain = path.isPlain() && target.authority() == null;
        Route replicationRoute = plain ? firstCovering(replicationRoutes, host, path) : null;
        boolean allowed = replicationRoute == null ? safe : allows(replicationRoute, method);
        for (Route route : replicationRoutes) {
            // With wildcards, two routes can overlap while neither lies within the other. Both must then allow a copy.
            boolean outranked = (target.authority() == null && !route.coversHost(host))
                    || (replicationRoute != null && route.coversPath(replicationRoute.prefix()));
            allowed &=
                    outranked || (allows(route, method) && route.protocol() == null) || !path.couldMean(route.prefix());
        }
        Route poolRoute = firstCovering(poolRoutes, host, path);
        return new Decision(
                poolRoute == null ? fallback : poolRoute.pool(),
                allowed,
                replicationRoute == null ? null : replicationRoute.protocol(),
                firstGiven(host, path, Route::stickyCookie),
                firstGiven(host, path, Route::kind),
                firstGiven(host, path, Route::timeout),
                firstGiven(host, path, Route::raceUntil) == Route.RaceUntil.FIRST_EVENT);
    }

    private <V> @Nullable V firstGiven(String host, ParsedPath path, Function<Route, @Nullable V> setting) {
        for (Route route : byLongestPath) {
            V given = setting.apply(route);
            if (given != null && route.coversHost(host) && route.coversPath(path.segments())) {
                return given;
            }
        }
        return null;
    }

    private static boolean allows(Route route, String method) {
        return Objects.requireNonNull(route.replicates()).test(method);
    }

    private static @Nullable Route firstCovering(List<Route> routes, String host, ParsedPath path) {
        for (Route route : routes) {
            if (route.coversHost(host) && route.coversPath(path.segments())) {
                return route;
            }
        }
        return null;
    }

    /** Returns the authority's host in lower case, without a port or a final dot. */
    public static String hostNameOf(String authority) {
        int port = authority.indexOf(':', authority.lastIndexOf(']') + 1);
        String name = (port < 0 ? authority : authority.substring(0, port)).toLowerCase(Locale.ROOT);
        return name.endsWith(".") ? name.substring(0, name.length() - 1) : name;
    }
}
