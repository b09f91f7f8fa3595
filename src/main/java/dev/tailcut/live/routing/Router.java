package dev.tailcut.live.routing;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.live.operations.Protocol;
import java.time.Duration;
import java.util.ArrayList;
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

    /** The longest path first, and then the most specific host. */
    private final List<Route> routes;

    private final RouteIndex index;
    private final @Nullable String fallback;

    public Router(List<Route> routes, @Nullable String fallback) {
        this.fallback = fallback;
        this.routes = routes.stream()
                .sorted(Route.MOST_SPECIFIC_PATH_FIRST.thenComparingInt(route -> -route.hostRank()))
                .toList();
        index = new RouteIndex(this.routes);
    }

    public Decision route(String method, @Nullable String hostField, String requestTarget) {
        boolean safe = RequestLine.SAFE_METHODS.contains(method);
        if (routes.isEmpty()) {
            return new Decision(fallback, safe, null, null, null, null, false);
        }
        Target target = Target.of(requestTarget);
        ParsedPath path = ParsedPath.of(target.path());
        String host =
                hostNameOf(target.authority() != null ? target.authority() : Objects.requireNonNullElse(hostField, ""));
        // An absolute target is ambiguous too: backends differ on whether its host or the Host field counts.
        boolean plain = path.isPlain() && target.authority() == null;
        List<Route> near = plain ? index.near(host, path) : routes;
        var covering = new ArrayList<Route>();
        for (Route route : near) {
            if (route.coversHost(host) && route.coversPath(path.segments())) {
                covering.add(route);
            }
        }
        Route replicationRoute = plain ? first(covering, route -> route.replicates() == null ? null : route) : null;
        boolean allowed = replicationRoute == null ? safe : allows(replicationRoute, method);
        for (Route route : near) {
            // With wildcards, two routes can overlap while neither lies within the other. Both must then allow a copy.
            boolean outranked = route.replicates() == null
                    || (target.authority() == null && !route.coversHost(host))
                    || (replicationRoute != null && route.coversPath(replicationRoute.prefix()));
            allowed &=
                    outranked || (allows(route, method) && route.protocol() == null) || !path.couldMean(route.prefix());
        }
        return new Decision(
                poolOf(covering),
                allowed,
                replicationRoute == null ? null : replicationRoute.protocol(),
                first(covering, Route::stickyCookie),
                first(covering, Route::kind),
                first(covering, Route::timeout),
                first(covering, Route::raceUntil) == Route.RaceUntil.FIRST_EVENT);
    }

    /** A router that does the same sort of work as this one, and gives every request to one pool. */
    public Router sendingAllTo(String pool) {
        var page = new Route(null, List.of("pages"), pool, method -> true, null, null, null, null, null);
        return new Router(routes.isEmpty() ? routes : List.of(page), pool);
    }

    /** Whether any route names a host. */
    public boolean goesByHost() {
        return routes.stream().anyMatch(route -> route.host() != null);
    }

    /** For the pool alone, the host counts before the path. */
    private @Nullable String poolOf(List<Route> covering) {
        Route best = null;
        for (Route route : covering) {
            if (route.pool() != null && (best == null || route.hostRank() > best.hostRank())) {
                best = route;
            }
        }
        return best == null ? fallback : best.pool();
    }

    private static <V> @Nullable V first(List<Route> covering, Function<Route, @Nullable V> setting) {
        for (Route route : covering) {
            V given = setting.apply(route);
            if (given != null) {
                return given;
            }
        }
        return null;
    }

    private static boolean allows(Route route, String method) {
        return Objects.requireNonNull(route.replicates()).test(method);
    }

    /** Returns the authority's host in lower case, without a port or a final dot. */
    public static String hostNameOf(String authority) {
        int port = authority.indexOf(':', authority.lastIndexOf(']') + 1);
        String name = (port < 0 ? authority : authority.substring(0, port)).toLowerCase(Locale.ROOT);
        return name.endsWith(".") ? name.substring(0, name.length() - 1) : name;
    }
}
