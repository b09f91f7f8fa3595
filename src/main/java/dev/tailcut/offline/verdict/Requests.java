package dev.tailcut.offline.verdict;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.fit.FitException;
import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.History;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A history's requests in order of their starts, each with its route, its pool and its kind. A request is known by its
 * index in that order.
 */
final class Requests {
    /** The name of a learned kind, which begins with its method. */
    private static final Pattern LEARNED_NAME = Pattern.compile("([A-Z-]+) (\\S*?)(/\\S*).*");

    private final Routing routing;
    private final boolean urlsAreKnown;
    private final boolean coarse;
    private final double routedShare;

    /** For each request, its copies in order of their starts. A log's request has one. */
    private final List<List<RecordedCopy>> copies = new ArrayList<>();

    private final List<RequestLine> lines = new ArrayList<>();
    private final List<Routing.Route> routes = new ArrayList<>();
    private final RecordedCopy[] first;
    private final List<Pool> pools;
    private final Pool[] poolOf;
    /** For each request, the place of its backend among its pool's. */
    private final int[] backendOf;

    private final List<String> kindNames;
    private final int[] kinds;
    private final int[][] members;

    /** Requests that no route leads to a pool are left out. */
    Requests(History history, Set<Gap> gaps, Routing routing) {
        this.routing = routing;
        urlsAreKnown = !gaps.contains(Gap.NO_URL) && !gaps.contains(Gap.ONLY_LABELS);
        coarse = history.coarse();
        List<List<RecordedCopy>> recorded = byRequest(history);
        for (List<RecordedCopy> ofRequest : recorded) {
            RequestLine line = lineIn(ofRequest.get(0));
            routing.route(line).ifPresent(route -> {
                copies.add(ofRequest);
                lines.add(line);
                routes.add(route);
            });
        }
        if (copies.isEmpty()) {
            throw new FitException("no route leads any of the logged requests to a pool;"
                    + " check that the log has the hosts and paths that the routes name");
        }
        routedShare = (double) copies.size() / recorded.size();
        first = copies.stream().map(ofRequest -> ofRequest.get(0)).toArray(RecordedCopy[]::new);
        List<String> learned = KindNames.of(List.of(first), routes);
        pools = new Pools(history, List.of(first), lines, routes, learned).find();
        poolOf = new Pool[first.length];
        backendOf = new int[first.length];
        for (Pool pool : pools) {
            for (int backend = 0; backend < pool.backends().size(); backend++) {
                for (int request : pool.backends().get(backend).requests()) {
                    poolOf[request] = pool;
                    backendOf[request] = backend;
                }
            }
        }
        List<String> names = KindNames.shown(learned, request -> pools.size() > 1 ? poolOf[request].name() : "");
        Map<String, List<Integer>> byName = IntStream.range(0, first.length)
                .boxed()
                .collect(Collectors.groupingBy(names::get, TreeMap::new, Collectors.toList()));
        kindNames = byName.entrySet().stream()
                .sorted(Comparator.comparingInt(kind -> -kind.getValue().size()))
                .map(Map.Entry::getKey)
                .toList();
        kinds = names.stream().mapToInt(kindNames::indexOf).toArray();
        members = IntStream.range(0, kindNames.size())
                .mapToObj(kind -> IntStream.range(0, kinds.length)
                        .filter(i -> kinds[i] == kind)
                        .toArray())
                .toArray(int[][]::new);
        if (!history.identifiesRequests()) {
            Arrays.stream(members).forEach(ofKind -> LowerBounds.extend(first, ofKind));
            IntStream.range(0, first.length).forEach(request -> copies.set(request, List.of(first[request])));
        }
    }

    private static List<List<RecordedCopy>> byRequest(History history) {
        List<RecordedCopy> all = history.hasInstants()
                ? Sorting.by(history.copies(), copy -> Math.round(copy.start() * 1e6))
                : history.copies();
        return history.identifiesRequests()
                ? List.copyOf(all.stream()
                        .collect(Collectors.groupingBy(RecordedCopy::identity, LinkedHashMap::new, Collectors.toList()))
                        .values())
                : all.stream().map(List::of).toList();
    }

    /** Without a line of its own, a request has that of its kind's name, or else is taken for a GET. */
    private static RequestLine lineIn(RecordedCopy copy) {
        RequestLine line = copy.line();
        if (line != null) {
            return line;
        }
        Matcher name = LEARNED_NAME.matcher(copy.kind());
        return name.matches()
                ? new RequestLine(name.group(1), name.group(2), name.group(3))
                : new RequestLine("GET", "", "");
    }

    int count() {
        return first.length;
    }

    /** Whether the file's clock counts whole seconds, so that the instants within one are estimates. */
    boolean isClockCoarse() {
        return coarse;
    }

    /** The share of the file's requests that these are. */
    double routedShare() {
        return routedShare;
    }

    /** The request's first copy. */
    RecordedCopy get(int request) {
        return first[request];
    }

    List<RecordedCopy> copiesOf(int request) {
        return copies.get(request);
    }

    RequestLine lineOf(int request) {
        return lines.get(request);
    }

    Routing.Route routeOf(int request) {
        return routes.get(request);
    }

    /** Equal for requests that the file shows to be the same, and otherwise {@link RecordedCopy#UNKNOWN}. */
    long identityOf(int request) {
        long identity = first[request].identity();
        return urlsAreKnown && identity != RecordedCopy.UNKNOWN
                ? RecordedCopy.identityOf(poolOf[request].name(), identity)
                : RecordedCopy.UNKNOWN;
    }

    /** From the busiest down. */
    List<Pool> pools() {
        return pools;
    }

    Pool poolOf(int request) {
        return poolOf[request];
    }

    /** The place of the request's backend among its pool's. */
    int backendOf(int request) {
        return backendOf[request];
    }

    /** How many times as long the request's backend takes as its pool's quickest. */
    double slowdownOf(int request) {
        return poolOf[request].backends().get(backendOf[request]).slowdown();
    }

    /** Whether two requests are known to have gone to one backend. */
    boolean shareBackend(int one, int other) {
        return poolOf[one] == poolOf[other] && poolOf[one].tellsBackendsApart() && backendOf[one] == backendOf[other];
    }

    /** The kinds are numbered from the busiest down. */
    List<String> kindNames() {
        return kindNames;
    }

    int kindOf(int request) {
        return kinds[request];
    }

    int[] ofKind(int kind) {
        return members[kind];
    }

    boolean isReplicable(int request) {
        return routes.get(request).replicable();
    }

    /** Whether the request's route would let it be copied even if it were a POST. */
    boolean isReplicableAsPost(int request) {
        RequestLine line = lines.get(request);
        return routing.route(new RequestLine("POST", line.host(), line.target()))
                .filter(Routing.Route::replicable)
                .isPresent();
    }

    /** Whether the request is a POST that would get no copy. */
    boolean isUncopiedPost(int request) {
        return !isReplicable(request) && lines.get(request).method().equals("POST");
    }

    boolean isMostlyReplicable(int kind) {
        return 2 * Arrays.stream(members[kind]).filter(this::isReplicable).count() > members[kind].length;
    }
}
