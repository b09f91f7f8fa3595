package dev.tailcut.bench;

import static dev.tailcut.bench.RealApplication.ALL;
import static dev.tailcut.bench.RealApplication.TAILCUT;

import dev.tailcut.bench.RealApplication.Turn;
import java.util.ArrayList;
import java.util.List;

/** Holds an application's figures to the targets. A figure that is missing is a miss. */
final class RealTargets {
    private static final double NOISY_RATIO = 0.5;
    private static final double QUIET_RATIO = 1.1;
    private static final double QUIET_MILLIS = 0.5;
    private static final double WORK = 1.25;

    record Check(String target, String figure, String result) {}

    private RealTargets() {}

    static List<Check> checksOf(RealApplication application) {
        var checks = new ArrayList<Check>();
        if (application.isNoisy()) {
            checks.add(atMost("p99", NOISY_RATIO, application.ratio(TAILCUT, ALL, Latencies::p99)));
        } else {
            application.kinds().forEach(kind -> checks.add(whenQuiet(application, kind)));
        }
        checks.add(atMost("Work", WORK, application.work(TAILCUT, Turn::cpuNanos)));
        long failures = application.failures(TAILCUT);
        checks.add(new Check("No failure", Long.toString(failures), failures == 0 ? "Met" : "Missed"));
        return checks;
    }

    static Check whenQuiet(RealApplication application, String kind) {
        Estimate ofAllowed = application.compare(
                TAILCUT, kind, Latencies::p99, (own, peer) -> own / Math.max(QUIET_RATIO * peer, peer + QUIET_MILLIS));
        double added = application
                .compare(TAILCUT, kind, Latencies::p99, (own, peer) -> own - peer)
                .value();
        return new Check(
                "p99 of %s within %s, or %s ms".formatted(kind, QUIET_RATIO, QUIET_MILLIS),
                "%s, %+.1f ms"
                        .formatted(
                                application.ratio(TAILCUT, kind, Latencies::p99).text(), added),
                result(ofAllowed, 1));
    }

    private static Check atMost(String what, double limit, Estimate figure) {
        return new Check(what + " at most " + limit, figure.text(), result(figure, limit));
    }

    /** A result is sure only if the whole interval lies on its side of the limit. */
    private static String result(Estimate figure, double limit) {
        if (figure.value() <= limit) {
            return figure.high() <= limit ? "Met" : "Met, unsure";
        }
        return figure.low() > limit ? "Missed" : "Missed, unsure";
    }
}
