package dev.tailcut.live.control.forecast;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Prediction;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Makes the forecasts of one pool or kind, scores them, and chooses the one to show beside the actual latency. */
final class Forecaster {
    /** A second apart, they span twice the horizon. In light traffic, they span more than the fewest requests. */
    private static final int KEPT = 64;

    /** Percentiles of fewer requests than this would jump with each new one. */
    private static final int FEWEST_REQUESTS = 50;

    /**
     * A forecast, which is null if the plan cannot keep up.
     *
     * @param limitSeconds its scored percentile, or NaN
     * @param due how many requests will have ended when those that it is for have
     */
    private record Made(
            long nanos, Prediction whole, @Nullable Forecast forecast, double limitSeconds, long due) {}

    /** The model's latency and its table, and what was made of that. */
    private record Modelled(Latency latency, Quantiles predicted, Quantiles forecast) {}

    /** Newest first. */
    private final Deque<Made> made = new ArrayDeque<>();

    private Score score;
    private Plan plan;
    private long planSinceNanos;
    private long recordedSinceNanos;
    private long ended;
    private long endedAtForecast;
    private @Nullable Modelled newest;

    /** The last before the plan or the load changed. The model is taken to be as far off as it was then. */
    private @Nullable Modelled beforeChange;

    Forecaster(Plan plan, double percent, long sinceNanos) {
        this.plan = plan;
        score = Score.empty(percent);
        planSinceNanos = sinceNanos;
        recordedSinceNanos = sinceNanos;
    }

    double percent() {
        return score.percent();
    }

    /** The arrival of the first request that shows the present plan and load. */
    long recordedSinceNanos() {
        return recordedSinceNanos;
    }

    /** Takes the plan in force, and when the load or the service last shifted. */
    void follow(Plan inForce, long steadySinceNanos, long nowNanos) {
        if (!inForce.equals(plan)) {
            plan = inForce;
            planSinceNanos = nowNanos;
        }
        long since = Math.max(planSinceNanos, steadySinceNanos);
        beforeChange = since > recordedSinceNanos ? newest : beforeChange;
        recordedSinceNanos = since;
    }

    /** Scores a request against the newest forecast at its arrival. */
    void score(long arrivalNanos, double seconds) {
        ended++;
        for (Made one : made) {
            if (one.nanos() <= arrivalNanos) {
                score = Double.isNaN(one.limitSeconds()) ? score : score.with(seconds > one.limitSeconds());
                return;
            }
        }
    }

    /** Whether requests have ended since the newest forecast, or the plan has changed. */
    boolean hasNews() {
        return ended > endedAtForecast || made.isEmpty() || made.getFirst().nanos() < planSinceNanos;
    }

    /**
     * Makes a forecast for the next requests.
     *
     * @param modelled this pool's or kind's part of the model's prediction, or null if the plan cannot keep up
     * @param recorded the latencies since {@link #recordedSinceNanos}
     * @param withinHorizon how many of them are recent, which is as many as the forecast is for
     */
    void forecast(long nowNanos, Prediction whole, @Nullable Latency modelled, double[] recorded, int withinHorizon) {
        int requests = Math.max(FEWEST_REQUESTS, withinHorizon);
        Forecast forecast = null;
        if (modelled != null) {
            Quantiles predicted =
                    newest != null && newest.latency().equals(modelled) ? newest.predicted() : Quantiles.of(modelled);
            Quantiles prior = beforeChange == null
                    ? predicted
                    : predicted.changedAs(beforeChange.predicted(), beforeChange.forecast());
            forecast = new Forecast(modelled, prior, recorded, score, requests);
            newest = new Modelled(modelled, predicted, forecast.times());
        }
        double limit = forecast == null ? Double.NaN : forecast.latency().percentile(score.percent());
        made.addFirst(new Made(nowNanos, whole, forecast, limit, ended + requests));
        endedAtForecast = ended;
        if (made.size() > KEPT) {
            made.removeLast();
        }
    }

    /** The newest forecast for this plan whose requests have all come, or else the oldest. It has no actual latency. */
    Comparison onShow() {
        Made shown = null;
        for (Made one : made) {
            if (one.nanos() < planSinceNanos || (shown != null && shown.due() <= ended)) {
                break;
            }
            shown = one;
        }
        return shown == null
                ? new Comparison(null, null, score, planSinceNanos, null, 0)
                : new Comparison(shown.whole(), shown.forecast(), score, shown.nanos(), null, 0);
    }
}
