package dev.tailcut.live.config;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.files.yaml.Suggestions;
import dev.tailcut.live.routing.Route;
import dev.tailcut.live.routing.Router;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.offline.scenario.KindKeys;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads {@code routes}. */
final class RouteKeys {
    private static final String KEY = "routes";
    private static final int MAX_ROUTES = 1_000;

    private static final String KIND = "kind";
    private static final String RACE_UNTIL = "race-until";

    /** A route needs at least one of these. */
    private static final List<String> EFFECTS = List.of(
            "pool",
            "replicate",
            ProtocolKeys.GRAPHQL,
            ProtocolKeys.JSON_RPC,
            Key.STICKY_COOKIE.word(),
            KIND,
            Key.TIMEOUT.word(),
            RACE_UNTIL);

    private RouteKeys() {}

    /** The pool's objective, with an entry for each kind that a route can give to one of its requests. */
    static Objective withKinds(Setting root, String pool, Objective ofPool) {
        var byKind = new LinkedHashMap<String, Objective>();
        var given = new HashMap<String, Objective>();
        for (Setting route : items(root)) {
            if (route.find(KIND).isPresent()
                    && route.find("pool").filter(other -> !other.is(pool)).isEmpty()) {
                String name = KindKeys.name(route.get(KIND));
                Key.OBJECTIVE.in(route).ifPresent(own -> {
                    Objective objective = PlanKeys.parseObjective(own);
                    if (!objective.equals(given.computeIfAbsent(name, first -> objective))) {
                        throw own.error("an earlier route gives this kind another objective; give it once");
                    }
                });
                byKind.put(name, given.getOrDefault(name, ofPool));
                if (byKind.size() > Kind.MAX) {
                    throw route.get(KIND).error("a pool may have at most " + Kind.MAX + " kinds");
                }
            }
        }
        return new Objective(ofPool.percent(), Collections.unmodifiableMap(byKind));
    }

    static Router read(Setting root, List<String> pools, Consumer<String> warn) {
        List<Setting> items = items(root);
        if (items.size() > MAX_ROUTES) {
            throw root.get(KEY).error("there may be at most " + MAX_ROUTES + " routes");
        }
        var routes = new ArrayList<Route>();
        for (Setting item : items) {
            Route route = route(
                    item.allowing(
                            Stream.concat(Stream.of("host", "path", "prefix", Key.OBJECTIVE.word()), EFFECTS.stream())
                                    .toList()),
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

    private static List<Setting> items(Setting root) {
        return root.find(KEY).map(given -> given.items("a list of routes")).orElse(List.of());
    }

    private static Route route(Setting route, List<String> pools) {
        if (Key.OBJECTIVE.in(route).isPresent() && route.find(KIND).isEmpty()) {
            throw route.error("an objective belongs to a kind; give the route a kind, such as 'kind: search'");
        }
        if (EFFECTS.stream().allMatch(key -> route.find(key).isEmpty())) {
            throw route.error("a route needs a " + String.join(", or ", EFFECTS));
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
                route.find("replicate").map(RouteKeys::methods).orElseGet(() -> ProtocolKeys.impliedMethods(route)),
                ProtocolKeys.read(route),
                Key.STICKY_COOKIE.in(route).map(PoolConfig::cookieName).orElse(null),
                route.find(KIND).map(KindKeys::name).orElse(null),
                Key.TIMEOUT.in(route).map(Setting::duration).orElse(null),
                route.find(RACE_UNTIL)
                        .map(given -> given.choice(Route.RaceUntil.class))
                        .orElse(null));
    }

    private static List<String> prefix(Setting path) {
        String what = "a path prefix such as /api/search or /*/_search, without a query, wildcards within a segment,"
                + " dot segments or doubled slashes";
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
