package dev.tailcut.live.routing;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds the few routes that could bear on a request, however many there are. It is a tree of hosts and then segments.
 * A segment goes by its stem, so that a path also finds the routes that a lenient backend could take it to lie under.
 */
final class RouteIndex {
    private static final String ANY_HOST = "*";

    private static final class Node {
        final Map<String, Node> children = new HashMap<>();

        /** The places of the routes that end here. */
        final List<Integer> places = new ArrayList<>();

        Node child(String name) {
            return children.computeIfAbsent(name, first -> new Node());
        }
    }

    private final List<Route> routes;
    private final Node hosts = new Node();
    private final boolean hasSuffixes;

    RouteIndex(List<Route> routes) {
        this.routes = routes;
        for (int place = 0; place < routes.size(); place++) {
            Route route = routes.get(place);
            Node node = hosts.child(Objects.requireNonNullElse(route.host(), ANY_HOST));
            for (String segment : route.prefix()) {
                node = node.child(stemOf(ParsedPath.folded(segment)));
            }
            node.places.add(place);
        }
        hasSuffixes = hosts.children.keySet().stream().anyMatch(host -> host.startsWith("*."));
    }

    /**
     * All the routes that cover the host and that a plain path could mean, and perhaps others, in their given order.
     */
    List<Route> near(String host, ParsedPath path) {
        var places = new TreeSet<Integer>();
        collect(hosts.children.get(ANY_HOST), path.pieces(), 0, places);
        collect(hosts.children.get(host), path.pieces(), 0, places);
        for (int dot = hasSuffixes ? host.indexOf('.') : -1; dot >= 0; dot = host.indexOf('.', dot + 1)) {
            collect(hosts.children.get("*" + host.substring(dot)), path.pieces(), 0, places);
        }
        var near = new ArrayList<Route>(places.size());
        places.forEach(place -> near.add(routes.get(place)));
        return near;
    }

    private static void collect(@Nullable Node node, List<String> pieces, int depth, Set<Integer> places) {
        if (node == null) {
            return;
        }
        places.addAll(node.places);
        if (depth < pieces.size() && !node.children.isEmpty()) {
            String stem = stemOf(pieces.get(depth));
            collect(node.children.get(Route.ANY_SEGMENT), pieces, depth + 1, places);
            if (!stem.equals(Route.ANY_SEGMENT)) {
                collect(node.children.get(stem), pieces, depth + 1, places);
            }
        }
    }

    /** A segment without any suffix such as {@code .json}. One that begins with a dot is filed with the wildcards. */
    private static String stemOf(String piece) {
        int dot = piece.indexOf('.');
        return dot < 0 ? piece : piece.substring(0, dot);
    }
}
