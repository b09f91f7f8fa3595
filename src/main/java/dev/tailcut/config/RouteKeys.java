package dev.tailcut.config;

import dev.tailcut.routing.Route;
import dev.tailcut.routing.Router;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Reads {@code routes}. */
final class RouteKeys {
    private static final String KEY = "routes";
    private static final int MAX_ROUTES = 1_000;

    private RouteKeys() {}

    static Router read(Setting root, List<String> pools, Consumer<String> warn) {
        List<Setting> items =
                root.find(KEY).map(given -> given.items("a list of routes")).orElse(List.of());
        if (items.size() > MAX_ROUTES) {
            throw root.get(KEY).error("there may be at most " + MAX_ROUTES + " routes");
        }
        var routes = new ArrayList<Route>();
        for (Setting item : items) {
            Route route = route(
                    item.allowing(List.of("host", "path", "prefix", "pool", "replicate", Key.STICKY_COOKIE.word())),
                    pools);
            if (routes.stream()
                    .anyMatch(other -> Objects.equals(other.host(), route.host())
                            && other.prefix().equals(route.prefix()))) {
                throw item.error("an earlier route has the same host and path; merge them");
            }
            routes.add(route);
        }
        String fallback = pools.size() == 1 && routes.stream().allMatch(route -> route.pool() == null)
                ? pools.get(0)
                : pools.contains(PoolConfig.DEFAULT) ? PoolConfig.DEFAULT : null;
        if (fallback == null && routes.stream().allMatch(route -> route.pool() == null)) {
            throw root.get("pools").error("no request could reach these pools; add routes, or name one pool default");
        }
        pools.stream()
                .filter(pool -> !pool.equals(fallback) && routes.stream().noneMatch(route -> pool.equals(route.pool())))
                .forEach(pool -> warn.accept(root.get("pools").where() + ": no route leads to pool " + pool));
        return new Router(routes, fallback);
    }

    private static Route route(Setting route, List<String> pools) {
        if (route.find("pool").isEmpty()
                && route.find("replicate").isEmpty()
                && Key.STICKY_COOKIE.in(route).isEmpty()) {
            throw route.error("a route needs a pool, or replicate, or sticky-cookie");
        }
        boolean anyPath = route.find("path").isEmpty() && route.find("prefix").isEmpty();
        return new Route(
                route.find("host")
                        .map(host -> host.matching(
                                "(\\*\\.)?[\\w-]+(\\.[\\w-]+)*|\\[[0-9a-fA-F:.]+]",
                                "a host name without a port, or *.example.org"))
                        .map(host -> host.toLowerCase(Locale.ROOT))
                        .orElse(null),
                anyPath ? List.of() : prefix(route.oneOf("path", "prefix")),
                route.find("pool").map(pool -> poolName(pool, pools)).orElse(null),
                route.find("replicate").map(RouteKeys::methods).orElse(null),
                Key.STICKY_COOKIE.in(route).map(PoolConfig::cookieName).orElse(null));
    }

    private static List<String> prefix(Setting path) {
        String what = "a path prefix such as /api/search, without a query, wildcards, dot segments or doubled slashes";
        return Route.prefixOf(path.text(what)).orElseThrow(() -> path.expected(what));
    }

    private static String poolName(Setting pool, List<String> pools) {
        String name = pool.text("a pool's name");
        if (!pools.contains(name)) {
            throw pool.error("there is no such pool; " + Suggestions.hint(name, pools));
        }
        return name;
    }

    private static Predicate<String> methods(Setting replicate) {
        if (!replicate.isList()) {
            boolean all = replicate.bool();
            return method -> all;
        }
        return replicate.items("a list of methods").stream()
                .map(method -> method.matching("[A-Z-]+", "a method in capitals, such as POST"))
                .collect(Collectors.toSet())::contains;
    }
}
