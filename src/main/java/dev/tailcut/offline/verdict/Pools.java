package dev.tailcut.offline.verdict;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.model.trace.History;
import dev.tailcut.model.trace.RecordedCopy;
import dev.tailcut.offline.verdict.Pool.Proof;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Divides a log's requests into pools: by the configuration's routes and the services that the log names, or else by
 * the backends that are {@link Peers}. Where it names no backends either, each host is a pool.
 */
final class Pools {
    /** As many as {@code serve} takes. */
    private static final int MAX_POOLS = 100;
    /** The hedge has hardly begun after this many requests, and a rarer name may be one user's own. */
    private static final int LEAST_REQUESTS = 20;

    private final History history;
    private final List<RecordedCopy> copies;
    private final List<RequestLine> lines;
    private final List<Routing.Route> routes;
    private final List<String> kinds;

    /** The lists have an entry for each request. */
    Pools(
            History history,
            List<RecordedCopy> copies,
            List<RequestLine> lines,
            List<Routing.Route> routes,
            List<String> kinds) {
        this.history = history;
        this.copies = copies;
        this.lines = lines;
        this.routes = routes;
        this.kinds = kinds;
    }

    /** The pools, from the busiest down. */
    List<Pool> find() {
        var sets = new ArrayList<List<Integer>>();
        for (List<Integer> service :
                divide(IntStream.range(0, copies.size()).boxed().toList(), this::serviceOf)) {
            boolean named =
                    history.identifiesRequests() || !serviceOf(service.get(0)).isEmpty();
            sets.addAll(named ? List.of(service) : new Peers(lines::get, this::serverOf).divide(service));
        }
        sets.sort(Comparator.comparingInt(set -> -set.size()));
        long large = sets.stream().filter(set -> set.size() >= LEAST_REQUESTS).count();
        // A remainder is made of several small sets, beside some large ones.
        int kept = (int) Math.min(MAX_POOLS, large == 0 || large == sets.size() - 1 ? sets.size() : large);
        List<String> hosts = sets.stream().limit(kept).map(this::hostOf).toList();
        var pools = new ArrayList<Pool>();
        for (int i = 0; i < kept; i++) {
            boolean ownHost = Collections.frequency(hosts, hosts.get(i)) == 1;
            pools.addAll(poolsOf(sets.get(i), ownHost ? hosts.get(i) : ""));
        }
        pools.sort(Comparator.comparingInt(pool -> -pool.count()));
        List<Integer> rest =
                sets.stream().skip(kept).flatMap(List::stream).sorted().toList();
        if (!rest.isEmpty()) {
            pools.add(new Pool("other services", List.of(new Pool.Backend("", rest, 1)), Proof.NONE, null, null));
        }
        return pools;
    }

    /**
     * One pool, unless nothing names the service and some of its backends are always slower. Those are then taken for
     * another service, except a single one that gets an even share beside several.
     */
    private List<Pool> poolsOf(List<Integer> set, String host) {
        Map<Integer, Double> slowdowns =
                history.identifiesRequests() ? Map.of() : Slowdowns.of(set, copies::get, kinds);
        List<Pool.Backend> backends = divide(set, request -> copies.get(request).backend()).stream()
                .map(own -> new Pool.Backend(
                        backendOf(own.get(0)),
                        own,
                        slowdowns.getOrDefault(copies.get(own.get(0)).backend(), 1.0)))
                .sorted(Comparator.comparing(Pool.Backend::name))
                .toList();
        Affinity affinity = Affinity.of(set.stream().map(copies::get).toList());
        String service = serviceOf(set.get(0));
        long slow = backends.stream().filter(backend -> backend.slowdown() > 1).count();
        Proof proof;
        boolean isAHost = backends.get(0).name().isEmpty() && !hostOf(set).isEmpty();
        if (history.identifiesRequests() || !service.isEmpty() || isAHost) {
            proof = Proof.NAMED;
        } else if (affinity != null || (Pool.haveEvenShares(backends) && slow <= (backends.size() > 2 ? 1 : 0))) {
            proof = Proof.EVEN_SHARES;
        } else if (slow == 0) {
            proof = Proof.SAME_URLS;
        } else {
            return divide(backends, Pool.Backend::slowdown).stream()
                    .map(this::serviceOfItsOwn)
                    .toList();
        }
        String name = !service.isEmpty() ? service : !host.isEmpty() ? host : nameOf(backends);
        return List.of(
                new Pool(name, backends, proof, affinity, routes.get(set.get(0)).pool()));
    }

    private Pool serviceOfItsOwn(List<Pool.Backend> alike) {
        List<Pool.Backend> backends = alike.stream()
                .map(backend -> new Pool.Backend(backend.name(), backend.requests(), 1))
                .toList();
        List<RecordedCopy> own = alike.stream()
                .flatMap(backend -> backend.requests().stream())
                .sorted()
                .map(copies::get)
                .toList();
        return new Pool(nameOf(backends), backends, Proof.OWN_SPEED, Affinity.of(own), null);
    }

    private static String nameOf(List<Pool.Backend> backends) {
        String first = backends.get(0).name();
        return first.isEmpty() ? "default" : first + (backends.size() > 1 ? " and its peers" : "");
    }

    /** The request's pool in the configuration and its service in the log, as far as they have names. */
    private String serviceOf(int request) {
        Routing.Configured pool = routes.get(request).pool();
        String logged = copies.get(request).service();
        return pool == null ? logged : logged.isEmpty() ? pool.name() : pool.name() + " (" + logged + ")";
    }

    private String serverOf(int request) {
        String backend = backendOf(request);
        return backend.isEmpty() ? lines.get(request).host() : backend;
    }

    private String backendOf(int request) {
        int backend = copies.get(request).backend();
        return backend == RecordedCopy.NO_BACKEND ? "" : history.backends().get(backend);
    }

    /** The host that most of the requests have, which is empty if the log has none. */
    private String hostOf(List<Integer> set) {
        Collection<List<Integer>> byHost =
                divide(set, request -> lines.get(request).host());
        return lines.get(Collections.max(byHost, Comparator.comparingInt(List::size))
                        .get(0))
                .host();
    }

    private static <T> Collection<List<T>> divide(List<T> items, Function<T, Object> key) {
        return items.stream()
                .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()))
                .values();
    }
}
