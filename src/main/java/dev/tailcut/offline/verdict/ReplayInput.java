package dev.tailcut.offline.verdict;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The arrivals to replay, and the tier that serves them. They may go through the recorded requests more than once. */
final class ReplayInput {
    final Requests requests;
    final Tier tier;

    /** The share by which a copy slows for each extra copy that is running. */
    final double contention;

    private final double[] arrivals;
    private final double[] waits;

    /**
     * Lays out the recorded arrivals from 0, at the tier's rate. Without instants they are Poisson.
     *
     * @param waits how long each request waited in its backend
     * @param recordedRate the rate at which the requests came
     */
    ReplayInput(Requests requests, double[] waits, Tier tier, double contention, double recordedRate, int rounds) {
        this.contention = contention;
        this.requests = requests;
        this.waits = waits;
        this.tier = tier;
        arrivals = new double[rounds * requests.count()];
        var random = new SplittableRandom(1);
        for (int i = 1; i < arrivals.length; i++) {
            int request = i % requests.count();
            double gap = request == 0
                    ? Double.NaN
                    : (requests.get(request).arrival()
                                    - requests.get(request - 1).arrival())
                            * recordedRate;
            arrivals[i] = arrivals[i - 1] + (Double.isNaN(gap) ? random.nextExponential() : gap) / tier.rate();
        }
    }

    int count() {
        return arrivals.length;
    }

    double arrival(int request) {
        return arrivals[request];
    }

    double waitInBackend(int request) {
        return waits[request % requests.count()];
    }

    boolean isReplicable(int request) {
        return requests.isReplicable(request % requests.count());
    }

    int kindOf(int request) {
        return requests.kindOf(request % requests.count());
    }

    IntStream ofKind(int kind) {
        int[] members = requests.ofKind(kind);
        return IntStream.range(0, arrivals.length / requests.count())
                .flatMap(round -> Arrays.stream(members).map(request -> round * requests.count() + request));
    }
}
