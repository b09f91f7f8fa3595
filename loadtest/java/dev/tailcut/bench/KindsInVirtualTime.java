package dev.tailcut.bench;

import dev.tailcut.live.control.KindsCase;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/**
 * Sets tailcut with no flags beside a plain proxy, on sites with several kinds of request or a slow backend, for two
 * minutes from a cold start. Run by {@code loadtest/auto-virtual}; the arguments are a seed, and how many random sites
 * to add to the named ones.
 */
public final class KindsInVirtualTime {
    private static final int RUN_SECONDS = 120;

    private KindsInVirtualTime() {}

    public static void main(String[] args) {
        Locale.setDefault(Locale.ROOT);
        long seed = Long.parseLong(args[0]);
        System.out.printf(
                "%-34s %9s %6s %9s %6s %6s%n", "after 20 s", "p99 in ms", "ratio", "of all", "error", "extra");
        var errors = new ArrayList<Double>();
        for (KindsCase site : KindsCase.named(seed)) {
            run(site).pages().forEach(page -> errors.add(Math.abs(page.error())));
        }
        System.out.printf("named sites: mean error of a kind's predicted p99 %.1f%%%n", 100 * mean(errors));
        run(KindsCase.full(seed));

        errors.clear();
        var ratios = new ArrayList<Double>();
        var overBest = new ArrayList<Double>();
        var work = new ArrayList<Double>();
        for (int i = 0; i < Integer.parseInt(args[1]); i++) {
            KindsCase site = KindsCase.random(1_000 * seed + i);
            KindsCase.Result result = run(site);
            var best = site.bestInHindsight(RUN_SECONDS);
            work.add(result.work());
            for (KindsCase.OfPage page : result.pages()) {
                errors.add(Math.abs(page.error()));
                ratios.add(page.ratio());
                overBest.add(page.p99() / best.get(page.page()));
            }
        }
        System.out.printf(
                "random sites: %d kinds; highest ratio %.2f; most work %.2f; mean error %.1f%%%n",
                ratios.size(), Collections.max(ratios), Collections.max(work), 100 * mean(errors));
        System.out.printf(
                "over the best hedge in hindsight: mean %.2f, highest %.2f, within 15%% for %d kinds%n",
                mean(overBest),
                Collections.max(overBest),
                overBest.stream().filter(ratio -> ratio <= 1.15).count());
    }

    private static KindsCase.Result run(KindsCase site) {
        KindsCase.Result result = site.run(RUN_SECONDS);
        System.out.printf("%s: work %.2f, served %.3f%n", site, result.work(), result.served());
        for (KindsCase.OfPage page : result.pages()) {
            System.out.printf(
                    "  %-32s %9.1f %6.2f %9.2f %+5.0f%% %5.1f%%%n",
                    page.kind().name(),
                    page.p99() * 1e3,
                    page.ratio(),
                    page.whole(),
                    100 * page.error(),
                    100 * page.extraWork());
        }
        return result;
    }

    private static double mean(List<Double> values) {
        return values.stream().mapToDouble(value -> value).average().orElseThrow();
    }
}
