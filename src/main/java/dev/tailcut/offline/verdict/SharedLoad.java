package dev.tailcut.offline.verdict;

import dev.tailcut.model.fit.LoadEffect;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.stream.Collectors;

/** The {@link LoadEffect} that a log shows, which is what extra copies would cost other requests. */
final class SharedLoad {

    private SharedLoad() {}

    /**
     * The share by which a request slows for each one more that is running on its pool's other backends, or 0 if none
     * is shown. Its own backend's do not count, since a backend that is slow gathers requests.
     */
    static double slope(Requests requests, Pool pool, double[] seconds) {
        if (!pool.tellsBackendsApart() || Double.isNaN(requests.get(0).start())) {
            return 0;
        }
        return LoadEffect.slope(
                runningElsewhere(pool.members().mapToObj(requests::get).toList()), overUsual(requests, pool, seconds));
    }

    private static double[] runningElsewhere(List<RecordedCopy> copies) {
        var running = new PriorityQueue<>(Comparator.comparingDouble(RecordedCopy::end));
        var atBackend = new HashMap<Integer, Integer>();
        double[] elsewhere = new double[copies.size()];
        for (int request = 0; request < elsewhere.length; request++) {
            RecordedCopy copy = copies.get(request);
            while (!running.isEmpty() && running.element().end() <= copy.start()) {
                atBackend.merge(running.remove().backend(), -1, Integer::sum);
            }
            running.add(copy);
            elsewhere[request] = running.size() - atBackend.merge(copy.backend(), 1, Integer::sum);
        }
        return elsewhere;
    }

    /** The logarithm of each time, less the mean of its kind's. */
    private static double[] overUsual(Requests requests, Pool pool, double[] seconds) {
        Map<Integer, Double> usual = pool.members()
                .boxed()
                .collect(Collectors.groupingBy(
                        requests::kindOf, Collectors.averagingDouble(request -> Sizes.logOf(seconds[request]))));
        return pool.members()
                .mapToDouble(
                        request -> Sizes.logOf(seconds[request]) - usual.getOrDefault(requests.kindOf(request), 0.0))
                .toArray();
    }
}
