package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Objective;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;

/**
 * A random tier behind tailcut with no flags, on which the interval of the gain in p99 is set beside the truth.
 * The truth is what the same plan, and then one copy, give on the same tier in a long run.
 */
public record IntervalCase(String name, VirtualSite site, double rate) {
    /** Ten times a full timing window, so the truth's own noise is about a third of a reading's. */
    private static final int LONG_RUN_REQUESTS = 150_000;

    /** A long run is counted from this long after its plan began, and goes on for twice as long after it is counted. */
    private static final int SETTLING_SECONDS = 10;

    /** An interval as it was shown, and the truth. */
    public record Reading(Interval shown, double truth) {
        public boolean holds() {
            return shown.low() <= truth && truth <= shown.high();
        }
    }

    /** One in five has several kinds of request. */
    public static IntervalCase random(long seed) {
        if (seed % 5 == 4) {
            KindsCase kinds = KindsCase.random(seed);
            VirtualSite site = VirtualSite.behindTailcut(kinds.tier(), 1, "");
            site.pages = kinds.pages();
            return new IntervalCase(kinds.name(), site, kinds.rate());
        }
        SiteCase plain = SiteCase.busy(seed);
        return new IntervalCase(plain.name(), VirtualSite.behindTailcut(plain.tier(), 1, ""), plain.rate());
    }

    /** Reads the interval at those of the given seconds when copies are sent. It can be called once. */
    public List<Reading> run(int... seconds) {
        record Shown(Plan plan, Interval gain) {}
        var shown = new ArrayList<Shown>();
        Controller controller = site.at(rate).controller();
        for (int second : seconds) {
            site.run(second - site.now());
            controller
                    .replaySince(controller.comparison().sinceNanos())
                    .gain(Objective.P99)
                    .ifPresent(gain -> shown.add(new Shown(site.state().steered(), gain.gain())));
        }
        var truths = new HashMap<Plan, Double>();
        var readings = new ArrayList<Reading>();
        for (Shown one : shown) {
            double p99 = truths.computeIfAbsent(one.plan(), this::longRunP99);
            double alone = truths.computeIfAbsent(controller.settings().plans().singleCopy(), this::longRunP99);
            readings.add(new Reading(one.gain(), 1 - p99 / alone));
        }
        return readings;
    }

    private double longRunP99(Plan plan) {
        double from = site.follow(plan).run(SETTLING_SECONDS).now();
        double until = site.run(LONG_RUN_REQUESTS / rate).now();
        return site.run(2 * SETTLING_SECONDS).p99(from, until);
    }
}
