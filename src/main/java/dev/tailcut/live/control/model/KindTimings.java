package dev.tailcut.live.control.model;

import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.background.Background;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Sorts a window's timings by the kinds as they are today, and weighs each against its kind's usual time. */
final class KindTimings {
    /** A kind with fewer timings than this has no usual time yet. It is left out of the model, and gets no copies. */
    private static final int MIN_REQUESTS = 20;

    /**
     * Where more than this share of a kind's earlier requests were not sampled, those that were understate its share.
     */
    private static final double MAX_UNKNOWN_SHARE = 0.05;

    /** In order of arrival. With one kind, every weight is 1. */
    final List<RequestTiming> weighed;

    /** By the kinds' numbers. */
    final Map<Integer, Double> weights = new TreeMap<>();

    /** Since when every kind's requests are there in their true proportions. */
    final long completeSinceNanos;

    /** The requests are in order of arrival, each with a copy. */
    KindTimings(List<RequestTiming> requests, KindTable table) {
        var known = new ArrayList<RequestTiming>(requests.size());
        long lastUnknownNanos = Long.MIN_VALUE;
        for (RequestTiming request : requests) {
            Background.checkpoint();
            int number = table.numberToday(request.kind(), request.request(), request.arrivalNanos());
            if (number == KindTable.UNKNOWN) {
                lastUnknownNanos = request.arrivalNanos();
            } else {
                known.add(request.ofKind(number));
            }
        }
        completeSinceNanos =
                known.size() < (1 - MAX_UNKNOWN_SHARE) * requests.size() ? lastUnknownNanos : Long.MIN_VALUE;
        Map<Integer, List<RequestTiming>> byKind = known.stream().collect(Collectors.groupingBy(RequestTiming::kind));
        byKind.values().removeIf(own -> own.size() < MIN_REQUESTS && byKind.size() > 1);
        byKind.forEach((number, own) -> weights.put(number, Timings.percentile(Timings.firstCopies(own), 50) + 1));
        double least = weights.values().stream().min(Comparator.naturalOrder()).orElse(1.0);
        weights.replaceAll((number, median) -> median / least);
        weighed = known.stream()
                .filter(request -> weights.containsKey(request.kind()))
                .map(request -> weights.size() == 1 ? request : request.weighed(copy -> weightOf(request.kind())))
                .toList();
    }

    double weightOf(int kind) {
        return weights.getOrDefault(kind, 1.0);
    }
}
