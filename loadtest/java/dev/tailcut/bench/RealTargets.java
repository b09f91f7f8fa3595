package dev.tailcut.bench;

import static dev.tailcut.bench.RealApplication.HAPROXY;
import static dev.tailcut.bench.RealApplication.TAILCUT;
import static dev.tailcut.bench.RealRun.ALL;

import java.util.ArrayList;
import java.util.List;

/** Holds one application's runs to the targets, in a line for each. A figure that is missing is a miss. */
final class RealTargets {
    /** Ten of these should exceed a p99, and by chance alone fewer than five do once in 35. */
    private static final int ENOUGH_REQUESTS = 1_000;

    private final RealApplication application;
    private final List<String> lines = new ArrayList<>();

    private RealTargets(RealApplication application) {
        this.application = application;
    }

    static List<String> linesOf(RealApplication application) {
        var targets = new RealTargets(application);
        targets.checkEveryApplication();
        switch (application.name()) {
            case "wiki-quiet" -> targets.checkQuietWiki();
            case "wiki-noisy" -> targets.checkNoisyWiki();
            case "jetty" -> targets.checkGain();
            default -> {}
        }
        return targets.lines;
    }

    private void checkEveryApplication() {
        int turns = RealApplication.PROXIES.stream()
                .mapToInt(proxy -> application.runsOf(proxy).size())
                .min()
                .orElseThrow();
        add(turns >= 3, "%d runs of every proxy, at least 3".formatted(turns));
        double failed = application.spread(TAILCUT, RealRun::failures).high();
        double allowed = application.betterPeer(RealRun::failures);
        add(
                failed <= allowed,
                "%.0f failed in the worst run, at most the better peer's %.0f".formatted(failed, allowed));
        for (String kind : application.kinds()) {
            atMost("p99 of " + kind + " over the better peer's", application.overBetterPeer(run -> run.p99(kind)), 1.1);
        }
        atMost("backends' CPU over the better peer's", application.overBetterPeer(RealRun::cpuSeconds), 1.27);
        application.misses().forEach((kind, misses) -> {
            if (misses.requests() >= ENOUGH_REQUESTS) {
                add(
                        misses.percent() >= 0.5 && misses.percent() <= 2,
                        "%.2f%% of %s exceeded its predicted p99, from 0.5 to 2%%".formatted(misses.percent(), kind));
            }
        });
    }

    private void checkGain() {
        atMost("p99 over the better peer's", application.overBetterPeer(run -> run.p99(ALL)), 0.6);
    }

    private void checkQuietWiki() {
        atMost("p99 over HAProxy's", application.overHaproxy(run -> run.p99(ALL)), 1.15);
        atMost("PHP's CPU over that behind HAProxy", application.overHaproxy(RealRun::cpuSeconds), 1.1);
        List<String> answers = application.runsOf(HAPROXY).stream()
                .map(run -> run.verdict().path("answer").asText())
                .toList();
        add(
                !answers.isEmpty() && answers.stream().allMatch("no"::equals),
                "the verdicts on HAProxy's logs are " + answers + ", and should be no");
    }

    private void checkNoisyWiki() {
        checkGain();
        atMost("p99 after the first part over HAProxy's", application.overHaproxy(run -> run.laterP99(ALL)), 0.6);
        double promised = application
                .spread(HAPROXY, run -> 100 * run.verdict().path("gain").asDouble(Double.NaN))
                .median();
        double delivered = 100 * (1 - application.overHaproxy(run -> run.p99(ALL)));
        add(
                Math.abs(promised - delivered) <= 15,
                "HAProxy's log promised a gain of %.0f%% and tailcut delivered %.0f%%, at most 15 points apart"
                        .formatted(promised, delivered));
    }

    private void atMost(String what, double figure, double limit) {
        add(figure <= limit, "%s is %.2f, at most %s".formatted(what, figure, limit));
    }

    private void add(boolean met, String text) {
        lines.add((met ? "ok   " : "MISS ") + application.name() + ": " + text);
    }
}
