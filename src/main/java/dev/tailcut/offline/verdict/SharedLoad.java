package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.RecordedCopy;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.PriorityQueue;
import org.hipparchus.linear.ArrayRealVector;

/**
 * How much requests slow each other through something that the backends share, such as a database or a processor. The
 * number running swings by chance, so a log shows what extra copies would cost before any has been sent.
 */
final class SharedLoad {
    /** Requests are compared within runs this short, so that a busy hour's other troubles cannot pass for it. */
    private static final int RUN = 50;

    /** Neighbouring requests meet nearly the same number running, so the regression overstates its own certainty. */
    private static final double LEAST_DEVIATIONS = 5;

    private SharedLoad() {}

    /**
     * The share by which a request slows for each one more that is running on other backends, or 0 if none is shown.
     * Its own backend's do not count, since a backend that is slow gathers requests.
     */
    static double slope(Requests requests, double[] seconds) {
        if (!requests.namesBackends || Double.isNaN(requests.get(0).start())) {
            return 0;
        }
        double[] others = centred(runningElsewhere(requests));
        double[] times = centred(overUsual(requests, seconds));
        double spread = dot(others, others);
        double together = dot(others, times);
        double deviations = together / Math.sqrt(spread * dot(times, times) / times.length);
        return deviations > LEAST_DEVIATIONS ? together / spread : 0;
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

    private static double[] centred(double[] values) {
        double[] centred = new double[values.length];
        for (int start = 0; start < values.length; start += RUN) {
            int end = Math.min(values.length, start + RUN);
            double mean = Arrays.stream(values, start, end).sum() / (end - start);
            for (int i = start; i < end; i++) {
                centred[i] = values[i] - mean;
            }
        }
        return centred;
    }

    private static double dot(double[] one, double[] other) {
        return new ArrayRealVector(one, false).dotProduct(new ArrayRealVector(other, false));
    }
}
