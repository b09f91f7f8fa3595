package dev.tailcut.live.control;

import dev.tailcut.live.control.VirtualSite.Page;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.live.control.forecast.Score;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.testbed.TierPreset;
import dev.tailcut.testbed.TierSpec;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;

/** A tier behind tailcut with no flags, on which the forecasts are set beside the requests that came after them. */
public record ForecastCase(String name, TierSpec tier, double rate, List<Page> pages) {
    /** What is on show is read this often, as a scrape would. */
    private static final int READ_EVERY_SECONDS = 5;

    /**
     * How the forecasts of the kinds' p99 fared from a cold start. Each figure is a share.
     *
     * @param scored of the requests, those that exceeded the newest forecast at their arrival, by tailcut's own score
     * @param onShow the same for the older forecast that was on show, by the clients' count
     * @param held of the readings, those in which the actual p99 lay in the band
     * @param modelled as {@code onShow}, for the model's own prediction
     */
    public record Result(double scored, double onShow, double held, double modelled) {}

    /** A quarter each are busy, in light traffic, of many kinds, and queueing. Some of the first two sorts pause. */
    public static ForecastCase random(long seed) {
        return switch ((int) (seed % 4)) {
            case 0 -> of(SiteCase.busy(seed));
            case 1 -> of(SiteCase.quiet(seed));
            case 2 -> {
                KindsCase kinds = KindsCase.random(seed);
                yield new ForecastCase(kinds.name(), kinds.tier(), kinds.rate(), kinds.pages());
            }
            default -> queueing(seed);
        };
    }

    /** Three backends of two workers, where a tenth of the pages take 90 ms and the rest 4. */
    static ForecastCase quickBehindDear(long seed) {
        return new ForecastCase(
                "quick behind dear",
                tier(3, 2, TierPreset.STEADY.service(), seed),
                300,
                List.of(new Page("/items", 0.9, 0.4, false), new Page("/reports", 0.1, 9, false)));
    }

    /** Twelve backends of one worker, at load 0.84. */
    static ForecastCase nearlyFull(long seed) {
        Che service = TierPreset.STRAGGLERS.service();
        return new ForecastCase("nearly full", tier(12, 1, service, seed), 0.84 * 12 / service.mean(), Page.ONE);
    }

    private static ForecastCase of(SiteCase site) {
        return new ForecastCase(site.name(), site.tier(), site.rate(), Page.ONE);
    }

    /** Few workers at load 0.55 to 0.85, half of the time with a dear page among the quick ones. */
    private static ForecastCase queueing(long seed) {
        var random = new SplittableRandom(seed);
        int count = random.nextInt(2, 7);
        int workers = random.nextInt(1, 5);
        double load = random.nextDouble(0.55, 0.85);
        double rate = random.nextDouble(100, 400);
        double dear = random.nextBoolean() ? random.nextDouble(5, 25) : 1;
        List<Page> pages = dear == 1
                ? Page.ONE
                : List.of(new Page("/items", 0.9, 1, false), new Page("/reports", 0.1, dear, false));
        Che shape = random.nextBoolean() ? TierPreset.STRAGGLERS.service() : Che.erlang(8, 1);
        Che service = shape.scaled(load * count * workers / rate / (0.9 + 0.1 * dear) / shape.mean());
        String name = "seed %d: %d x %d at load %.2f, %d kinds".formatted(seed, count, workers, load, pages.size());
        return new ForecastCase(name, tier(count, workers, service, seed), rate, pages);
    }

    private static TierSpec tier(int count, int workers, Che service, long seed) {
        return new TierSpec(count, workers, service, false).with(null, Pauses.NONE, null, seed);
    }

    /** Two minutes, and in light traffic up to twenty, for 8,000 requests. */
    public int usualSeconds() {
        return (int) Math.max(120, Math.min(1_200, 8_000 / rate));
    }

    public Result run(int seconds) {
        record Reading(Page page, double second, double forecast, double modelled) {}
        VirtualSite site = start("");
        var readings = new ArrayList<Reading>();
        var held = new DoubleSummaryStatistics();
        while (site.run(READ_EVERY_SECONDS).now() < seconds) {
            for (KindReport kind : site.controller().kindReports()) {
                Comparison shown = kind.comparison();
                Interval band = shown.interval(Objective.P99).orElse(null);
                Latency modelled = site.state()
                        .predicted(kind.kind(), site.state().decision().plan())
                        .orElse(null);
                if (band != null && shown.actual() != null) {
                    double actual = shown.actual().percentile(99);
                    held.accept(band.low() <= actual && actual <= band.high() ? 1 : 0);
                }
                if (band != null && modelled != null) {
                    pages.stream()
                            .filter(page -> site.kindOf(page).equals(kind.kind()))
                            .forEach(page ->
                                    readings.add(new Reading(page, site.now(), band.value(), modelled.percentile(99))));
                }
            }
        }
        List<Score> scores = site.controller().kindReports().stream()
                .map(kind -> kind.comparison().score())
                .toList();
        site.run(READ_EVERY_SECONDS);
        ToDoubleFunction<ToDoubleFunction<Reading>> shareOver = limit -> readings.stream()
                .flatMapToDouble(one -> site.latencies(one.page(), one.second(), one.second() + READ_EVERY_SECONDS)
                        .map(latency -> latency > limit.applyAsDouble(one) ? 1 : 0))
                .average()
                .orElseThrow();
        return new Result(
                scores.stream().mapToDouble(Score::exceeded).sum()
                        / scores.stream().mapToDouble(Score::requests).sum(),
                shareOver.applyAsDouble(Reading::forecast),
                held.getAverage(),
                shareOver.applyAsDouble(Reading::modelled));
    }

    @Override
    public String toString() {
        return name;
    }

    VirtualSite start(String settings) {
        VirtualSite site = VirtualSite.behindTailcut(tier, 1, settings);
        site.pages = pages;
        return site.at(rate);
    }
}
