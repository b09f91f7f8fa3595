package dev.tailcut.live.control.model;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.model.fit.Accuracy;
import dev.tailcut.model.fit.CheSearch;
import dev.tailcut.model.fit.KaplanMeier;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.trace.Durations;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gives each kind its service. A kind with few requests borrows the pool's shape, at its own scale. A fit is kept while
 * its timings have not changed much, which bounds a refit's work.
 */
final class KindFitter {
    /** A kind is fitted anew when the number of its requests or pairs has changed by this factor. */
    private static final double CHANGED_COUNT = 1.4;

    /** A kind is also fitted anew when its median has changed by this factor, which is beyond its noise. */
    private static final double CHANGED_MEDIAN = 1.15;

    /** This many of the oldest fits are renewed at each refit in any case, so that none is over a minute old. */
    private static final int RENEWED = 3;

    /** A borrower is scaled to match at this percentile. Its few timings would not give a higher one. */
    private static final double SCALE_PERCENT = 75;

    /** The most branches and classes of a kind. It is far more alike than a whole pool, so it needs fewer. */
    private static final int MAX_SIZE = 5;

    private final FitInput input;
    private final KindTable table;

    /** The earlier fits that may stand. */
    private final List<FittedKind> standing;

    private @Nullable Che ofPool;

    KindFitter(FitInput input, KindTable table, List<FittedKind> before) {
        this.input = input;
        this.table = table;
        standing = before.stream()
                .filter(one -> one.requests() >= FittedKind.OWN_REQUESTS)
                .sorted(Comparator.comparingInt(one -> -one.age()))
                .skip(RENEWED)
                .toList();
    }

    List<FittedKind> fit() {
        return input.byKind().stream()
                .filter(kind -> kind.durations().requestsWithFinished(1) > 0)
                .map(this::fit)
                .toList();
    }

    private FittedKind fit(FitInput.OfKind seen) {
        Kind kind = table.numbered(seen.number());
        Durations durations = seen.durations();
        int requests = durations.requestsWithFinished(1);
        int pairs = durations.requestsWithFinished(2);
        double[] times = durations.finishedTimes();
        Arrays.sort(times);
        for (FittedKind old : standing) {
            if (old.kind().equals(kind)
                    && isWithin(CHANGED_COUNT, requests, old.requests())
                    && isWithin(CHANGED_COUNT, pairs + 1, old.pairs() + 1)
                    && isWithin(
                            CHANGED_MEDIAN,
                            Percentiles.ofSorted(times, 50),
                            old.service().percentile(50, 1))) {
                return new FittedKind(
                        kind,
                        seen.share(),
                        seen.replicableShare(),
                        old.service(),
                        old.requests(),
                        old.pairs(),
                        old.fitError(),
                        old.age() + 1);
            }
        }
        Che service = requests < FittedKind.OWN_REQUESTS
                ? ofPool().scaled(Percentiles.ofSorted(times, SCALE_PERCENT) / ofPool().percentile(SCALE_PERCENT, 1))
                : CheSearch.fit(durations, MAX_SIZE, MAX_SIZE);
        double error = Accuracy.roughMeanError(service, KaplanMeier.fastestOf(1, durations));
        return new FittedKind(kind, seen.share(), seen.replicableShare(), service, requests, pairs, error, 0);
    }

    private Che ofPool() {
        if (ofPool == null) {
            ofPool = CheSearch.fit(input.durations(request -> true), MAX_SIZE, MAX_SIZE);
        }
        return ofPool;
    }

    static boolean isWithin(double factor, double one, double other) {
        return one <= factor * other && other <= factor * one;
    }
}
