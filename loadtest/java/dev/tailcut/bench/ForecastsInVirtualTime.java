package dev.tailcut.bench;

import dev.tailcut.live.control.ForecastCase;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/**
 * Counts the requests that exceed their kind's predicted p99, and how often its band holds the actual one. Run by
 * {@code loadtest/auto-virtual}; the arguments are a seed, and the number of random tiers.
 */
public final class ForecastsInVirtualTime {
    private ForecastsInVirtualTime() {}

    public static void main(String[] args) {
        Locale.setDefault(Locale.ROOT);
        long first = 1_000 * Long.parseLong(args[0]);
        var results = new ArrayList<ForecastCase.Result>();
        for (long seed = first; seed < first + Long.parseLong(args[1]); seed++) {
            ForecastCase tier = ForecastCase.random(seed);
            ForecastCase.Result result = tier.run(tier.usualSeconds());
            System.out.printf(
                    "%-60s scored %.2f%%, on show %.2f%%, the model alone %.2f%%; the band held %.0f%%%n",
                    tier.name(),
                    100 * result.scored(),
                    100 * result.onShow(),
                    100 * result.modelled(),
                    100 * result.held());
            results.add(result);
        }
        summarise("the newest forecast", results, ForecastCase.Result::scored);
        summarise("the forecast on show", results, ForecastCase.Result::onShow);
        summarise("the model alone", results, ForecastCase.Result::modelled);
        System.out.printf(
                "The band held the actual p99 %.1f%% of the time%n",
                100 * results.stream().mapToDouble(ForecastCase.Result::held).sum() / results.size());
    }

    private static void summarise(
            String of, List<ForecastCase.Result> results, ToDoubleFunction<ForecastCase.Result> share) {
        double[] percents = results.stream()
                .mapToDouble(one -> 100 * share.applyAsDouble(one))
                .sorted()
                .toArray();
        System.out.printf(
                "0.7 to 1.4%% of requests exceeded %s on %d of %d tiers; the least was %.2f%% and the most %.2f%%%n",
                of,
                Arrays.stream(percents).filter(one -> one >= 0.7 && one <= 1.4).count(),
                percents.length,
                percents[0],
                percents[percents.length - 1]);
    }
}
