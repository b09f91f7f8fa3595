package dev.tailcut.offline.verdict;

import dev.tailcut.core.kinds.RequestLine;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;

/**
 * Finds the sets of backends that stand in for each other, in a log that does not name their services.
 *
 * <p>A proxy routes by host and path, so two backends that answered the same URL are peers. Where each keeps its URLs
 * to itself, the URLs are sorted: a route takes a prefix, and so one stretch of them, while the URLs of peers are
 * shuffled together.
 */
final class Peers {
    /** A backend keeps its URLs to itself if under this share of its requests took one over from another. */
    private static final double MOST_TAKEN_OVER = 0.1;
    /** A few routes give a backend a few stretches of the sorted URLs. With this many, it was dealt them. */
    private static final int LEAST_STRETCHES = 5;
    /** Two services meet once or twice in the sorted URLs, where one's prefix begins and ends. */
    private static final int LEAST_MEETINGS = 3;

    private final IntFunction<RequestLine> lineOf;
    private final IntFunction<String> backendOf;

    /** For each backend that has been joined to another, a peer that is nearer to the one that stands for them all. */
    private final Map<String, String> joinedTo = new HashMap<>();

    Peers(IntFunction<RequestLine> lineOf, IntFunction<String> backendOf) {
        this.lineOf = lineOf;
        this.backendOf = backendOf;
    }

    /** Divides the requests, keeping their order, by the set of backends that answered them. */
    Collection<List<Integer>> divide(List<Integer> requests) {
        var latest = new HashMap<RequestLine, String>();
        var takenOver = new HashMap<String, Double>();
        for (int request : requests) {
            String backend = backendOf.apply(request);
            String earlier = latest.put(lineOf.apply(request), backend);
            boolean moved = earlier != null && !earlier.equals(backend);
            takenOver.merge(backend, (moved ? 1 : 0) - MOST_TAKEN_OVER, Double::sum);
            if (moved) {
                join(earlier, backend);
            }
        }
        if (joinedTo.size() < takenOver.size() - 1) {
            latest.values().removeIf(backend -> takenOver.getOrDefault(backend, 0.0) > 0);
            joinShuffled(latest);
        }
        return requests.stream()
                .collect(Collectors.groupingBy(
                        request -> leaderOf(backendOf.apply(request)), LinkedHashMap::new, Collectors.toList()))
                .values();
    }

    private void joinShuffled(Map<RequestLine, String> backendOfUrl) {
        List<String> sorted = backendOfUrl.entrySet().stream()
                .sorted(Map.Entry.comparingByKey(Comparator.comparing(RequestLine::host)
                        .thenComparing(RequestLine::method)
                        .thenComparing(RequestLine::target)))
                .map(Map.Entry::getValue)
                .toList();
        var stretches = new HashMap<String, Integer>();
        var meetings = new HashMap<List<String>, Integer>();
        for (int i = 1; i < sorted.size(); i++) {
            if (!sorted.get(i).equals(sorted.get(i - 1))) {
                stretches.merge(sorted.get(i), 1, Integer::sum);
                meetings.merge(sorted.subList(i - 1, i + 1).stream().sorted().toList(), 1, Integer::sum);
            }
        }
        meetings.forEach((pair, count) -> {
            if (count >= LEAST_MEETINGS
                    && pair.stream().allMatch(backend -> stretches.getOrDefault(backend, 0) >= LEAST_STRETCHES)) {
                join(pair.get(0), pair.get(1));
            }
        });
    }

    private void join(String one, String other) {
        if (!leaderOf(one).equals(leaderOf(other))) {
            joinedTo.put(leaderOf(other), leaderOf(one));
        }
    }

    private String leaderOf(String backend) {
        String leader = backend;
        while (joinedTo.containsKey(leader)) {
            leader = joinedTo.get(leader);
        }
        joinedTo.replace(backend, leader);
        return leader;
    }
}
