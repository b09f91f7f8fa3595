package dev.tailcut.routing;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Applies the routes. The pool, replication and affinity are decided separately, each by the most specific route that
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
     * @param stickyCookie empty for none, or null if it is left to the pool
     */
    public record Decision(
            @Nullable String pool,
            boolean replicable,
            @Nullable String stickyCookie) {}

    private final List<Route> poolRoutes;
    private final List<Route> replicationRoutes;
    private final List<Route> stickyRoutes;
    private final @Nullable String fallback;

    public Router(List<Route> routes, @Nullable String fallback) {
        this.fallback = fallback;
        Comparator<Route> byHost = Comparator.comparingInt(route -> -route.hostRank());
        Comparator<Route> byPath =
                Comparator.comparingInt(route -> -route.prefix().size());
        poolRoutes = routes.stream()
                .filter(route -> route.pool() != null)
                .sorted(byHost.thenComparing(byPath))
                .toList();
        stickyRoutes = routes.stream()
                .filter(route -> route.stickyCookie() != null)
                .sorted(byPath.thenComparing(byHost))
                .toList();
        replicationRoutes = routes.stream()
                .filter(route -> route.replicates() != null)
                .sorted(byPath.thenComparing(byHost))
                .toList();
    }

    public Decision route(String method, @Nullable String hostField, String requestTarget) {
        boolean safe = method.equals("GET") || method.equals("HEAD") || method.equals("OPTIONS");
        if (poolRoutes.isEmpty() && replicationRoutes.isEmpty() && stickyRoutes.isEmpty()) {
            return new Decision(fallback, safe, null);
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
            boolean outranked = (target.authority() == null && !route.coversHost(host))
                    || (plain && route.coversPath(path.segments()));
            allowed &= outranked || allows(route, method) || !path.couldMean(route.prefix());
        }
        Route poolRoute = firstCovering(poolRoutes, host, path);
        Route stickyRoute = firstCovering(stickyRoutes, host, path);
        return new Decision(
                poolRoute == null ? fallback : poolRoute.pool(),
                allowed,
                stickyRoute == null ? null : stickyRoute.stickyCookie());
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
    private static String hostNameOf(String authority) {
        int port = authority.indexOf(':', authority.lastIndexOf(']') + 1);
        String name = (port < 0 ? authority : authority.substring(0, port)).toLowerCase(Locale.ROOT);
        return name.endsWith(".") ? name.substring(0, name.length() - 1) : name;
    }
}
