package dev.tailcut.offline.verdict;

import dev.tailcut.model.fit.LoadEffect;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.PriorityQueue;

/** The {@link LoadEffect} that a log shows, which is what extra copies would cost other requests. */
final class SharedLoad {

    private SharedLoad() {}

    /**
     * The share by which a request slows for each one more that is running on other backends, or 0 if none is shown.
     * Its own backend's do not count, since a backend that is slow gathers requests.
     */
    static double slope(Requests requests, double[] seconds) {
        if (!requests.namesBackends || Double.isNaN(requests.get(0).start())) {
            return 0;
        }
        return LoadEffect.slope(runningElsewhere(requests), overUsual(requests, seconds));
    }

    private static double[] runningElsewhere(Requests requests) {
        var running = new PriorityQueue<>(Comparator.comparingDouble(RecordedCopy::end));
        var atBackend = new HashMap<Integer, Integer>();
        double[] elsewhere = new double[requests.count()];
        for (int request = 0; request < elsewhere.length; request++) {
            RecordedCopy copy = requests.get(request);
            while (!running.isEmpty() && running.element().end() <= copy.start()) {
                atBackend.merge(running.remove().backend(), -1, Integer::sum);
            }
            running.add(copy);
            elsewhere[request] = running.size() - atBackend.merge(copy.backend(), 1, Integer::sum);
        }
        return elsewhere;
    }

    /** The logarithm of each time, less the mean of its kind's. */
    private static double[] overUsual(Requests requests, double[] seconds) {
        double[] logs = Arrays.stream(seconds).map(Sizes::logOf).toArray();
        for (int kind = 0; kind < requests.kindNames().size(); kind++) {
            int[] members = requests.ofKind(kind);
            double usual =
                    Arrays.stream(members).mapToDouble(request -> logs[request]).sum() / members.length;
            Arrays.stream(members).forEach(request -> logs[request] -= usual);
        }
        return logs;
    }
}
