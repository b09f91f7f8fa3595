package dev.tailcut.live.admin;

import dev.tailcut.live.control.forecast.Score;
import dev.tailcut.live.control.model.MeasuredGain;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.List;
import java.util.Optional;

/** The metrics that a pool and each of its kinds both have. */
final class FigureMetrics {
    private FigureMetrics() {}

    static void expose(Figures figures, Optional<MeasuredGain> gain, List<Double> percents, Exposition out) {
        Summary summary = figures.summary(gain);
        Exposition ofObjective = out.labelled("objective", figures.objective().label());
        ofObjective.gauge("current_latency_seconds", "The objective now", summary.latency());
        ofObjective.gauge(
                "current_unreplicated_latency_seconds", "The objective without copies", summary.unreplicated());
        out.gauge(
                "current_extra_work_ratio", "The share by which copies raise the backends' work", summary.extraWork());
        score(figures.comparison().score(), out);
        for (double percent : percents) {
            atPercentile(figures, new Objective(percent), out.labelled("percentile", Percentiles.label(percent)));
        }
    }

    private static void score(Score score, Exposition all) {
        Exposition out = all.labelled("percentile", Percentiles.label(score.percent()));
        out.counter("forecast_requests", "Requests that were scored against a forecast made before they came", (double)
                score.requests());
        out.counter("forecast_exceeded", "Those that took longer than the forecast's percentile", (double)
                score.exceeded());
        out.gauge("forecast_expected_ratio", "The share that should take longer", Status.expectedShare(score));
    }

    private static void atPercentile(Figures figures, Objective at, Exposition out) {
        Interval forecast = figures.forecast(at);
        out.gauge("predicted_latency_seconds", "Latency predicted for the plan in force", forecast.value());
        out.gauge("predicted_latency_low_seconds", "The low end of the prediction's 90% interval", forecast.low());
        out.gauge("predicted_latency_high_seconds", "The high end of the prediction's 90% interval", forecast.high());
        out.gauge(
                "actual_latency_seconds",
                "Latency of the requests that came after that prediction",
                figures.actual(at, 1));
        out.gauge(
                "unreplicated_latency_seconds",
                "Latency predicted for one copy",
                Figures.valueOf(figures.unreplicated(), at));
    }
}
