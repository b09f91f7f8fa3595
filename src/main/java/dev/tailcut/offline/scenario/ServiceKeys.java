package dev.tailcut.offline.scenario;

import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.fit.FitMethod;
import dev.tailcut.model.fit.TraceFit;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.CopyTimes;
import dev.tailcut.model.stochastic.Erlang;
import dev.tailcut.model.stochastic.MarkovChains;
import dev.tailcut.model.stochastic.ParallelJob;
import dev.tailcut.model.stochastic.PhaseType;
import dev.tailcut.model.stochastic.Product;
import dev.tailcut.model.stochastic.RecordedService;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.Services;
import dev.tailcut.model.stochastic.Uneven;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.Trace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Reads a scenario's {@code service}. */
final class ServiceKeys {
    private static final List<String> TYPES = List.of(
            "che",
            "ph",
            "exponential",
            "erlang",
            "hyperexponential",
            "shifted-exponential",
            "pareto",
            "weibull",
            "uniform",
            "lognormal",
            "discrete",
            "mixture",
            "product",
            "uneven",
            "trace",
            PlanKeys.PARALLEL_JOB);
    private static final int MAX_SUBTASKS = 1_000;
    private static final int MAX_SHAPE = 1_000_000;
    private static final int MIN_ROWS_TO_REPLAY = 100;

    final List<String> notes = new ArrayList<>();
    boolean correlationUnknown;

    private final int mostCopies;

    /**
     * Makes a reader for plans that run up to {@code mostCopies} copies. A trace is replayed if it has that many for
     * each request, and fitted otherwise.
     */
    ServiceKeys(int mostCopies) {
        this.mostCopies = mostCopies;
    }

    Service read(Setting setting) {
        Service service = setting.type(TYPES).equals(PlanKeys.PARALLEL_JOB) ? parallelJob(setting) : ofType(setting);
        if (!(service.mean() >= 1e-30 && service.mean() <= 1e30)) {
            throw setting.error("its mean is " + service.mean() + " s; check its parameters");
        }
        return service;
    }

    /** Reads a distribution of times, and fails if it differs between backends. */
    CopyTimes sameOnEveryBackend(Setting setting) {
        CopyTimes times = ofType(setting);
        if (times.period() > 1) {
            throw setting.error("only the service itself, or a product's slowdown, can be uneven");
        }
        return times;
    }

    static double scv(Setting mapping) {
        return mapping.get("scv").number("a number from 1 to 1000000", scv -> scv >= 1 && scv <= 1e6);
    }

    private CopyTimes ofType(Setting service) {
        return switch (service.type(TYPES)) {
            case "che" -> che(service.having("branches", "classes", "correlation"));
            case "ph" -> phaseType(service.having("initial", "generator"));
            case "exponential" -> Che.erlang(1, time(service.having("mean").get("mean")));
            case "erlang" ->
                Che.erlang(
                        service.having("mean", "shape").get("shape").integer(1, MAX_SHAPE), time(service.get("mean")));
            case "hyperexponential" ->
                Che.hyperexponential(time(service.having("mean", "scv").get("mean")), scv(service));
            case "shifted-exponential" ->
                Services.shiftedExponential(
                        service.having("shift", "rate").get("shift").seconds(true),
                        service.get("rate").positive());
            case "pareto" ->
                Services.pareto(
                        time(service.having("scale", "shape").get("scale")),
                        service.get("shape").number("a number above 1, for the mean to be finite", shape -> shape > 1));
            case "weibull" ->
                Services.weibull(
                        time(service.having("scale", "shape").get("scale")),
                        service.get("shape").positive());
            case "uniform" -> uniform(service.having("min", "max"));
            case "lognormal" -> lognormal(service.having("mu", "sigma", "median", "mean", "scv"));
            case "discrete" -> discrete(service.having("values", "weights"));
            case "product" ->
                new Product(
                        sameOnEveryBackend(service.having("size", "slowdown").get("size")),
                        ofType(service.get("slowdown")));
            case "mixture" -> mixture(service.having("services", "weights"));
            case "uneven" -> uneven(service.having("services").get("services"));
            case PlanKeys.PARALLEL_JOB -> throw service.error("a parallel job cannot be part of another service");
            default -> recorded(TraceKeys.read(service));
        };
    }

    private CopyTimes mixture(Setting service) {
        List<CopyTimes> parts = parts(service.get("services"));
        return Services.mixture(parts, weightsOrEqual(service, parts.size(), "service"));
    }

    private CopyTimes uneven(Setting services) {
        List<CopyTimes> parts = parts(services);
        return parts.size() == 1 ? parts.get(0) : new Uneven(parts);
    }

    private List<CopyTimes> parts(Setting services) {
        return services.items("a list of services").stream()
                .map(this::sameOnEveryBackend)
                .toList();
    }

    private static List<Double> weightsOrEqual(Setting service, int count, String each) {
        return service.find("weights")
                .map(weights -> Matrices.weights(weights, count, each))
                .orElse(Collections.nCopies(count, 1.0 / count));
    }

    private static ParallelJob parallelJob(Setting job) {
        job.having("subtasks", "rate", "failure-rate", "failure-correlation", "granularity");
        return new ParallelJob(
                job.get("subtasks").integer(1, MAX_SUBTASKS),
                job.get("rate").positive(),
                job.find("failure-rate").map(rate -> rate.atLeast(0)).orElse(0.0),
                job.find("failure-correlation")
                        .map(chance -> chance.number("a number from 0 to 1", p -> p >= 0 && p <= 1))
                        .orElse(0.0),
                job.find("granularity")
                        .map(level -> level.choice(ParallelJob.Granularity.class))
                        .orElse(ParallelJob.Granularity.TASK),
                false);
    }

    private Che che(Setting service) {
        List<Erlang> branches = service.get("branches").items("a list of branches").stream()
                .map(branch -> branch.allowing(List.of("shape", "rate")))
                .map(branch -> new Erlang(
                        branch.get("shape").integer(1, MAX_SHAPE),
                        branch.get("rate").positive()))
                .toList();
        List<Setting> classes = service.get("classes").items("a list of classes");
        classes.forEach(kind -> kind.allowing(List.of("weight", "branches")));
        List<Double> weights = Matrices.shares(
                service.get("classes"),
                classes.stream().map(kind -> kind.get("weight").atLeast(0)).toList());
        var kinds = new ArrayList<Che.RequestClass>();
        for (int k = 0; k < classes.size(); k++) {
            kinds.add(new Che.RequestClass(
                    weights.get(k), Matrices.weights(classes.get(k).get("branches"), branches.size(), "branch")));
        }
        var che = new Che(branches, kinds);
        if (service.find("correlation")
                .map(word -> word.word(List.of("unknown")))
                .isEmpty()) {
            return che;
        }
        correlationUnknown = true;
        notes.add("the service comes from a trace without pairs, which cannot show correlation;"
                + " the truth lies between the independent and the fully correlated answer");
        return che.withoutCorrelation();
    }

    private static CopyTimes phaseType(Setting service) {
        double[][] generator = Matrices.rates(service.get("generator"), true);
        int order = generator.length;
        var withExit = new double[order + 1][order + 1];
        for (int from = 0; from < order; from++) {
            double surplus = Matrices.surplus(generator, from, 0);
            if (surplus > 0) {
                throw service.get("generator")
                        .error("row " + (from + 1) + " adds up to more than 0; adjust the diagonal");
            }
            withExit[from] = Arrays.copyOf(generator[from], order + 1);
            withExit[from][order] = -surplus;
        }
        if (!MarkovChains.allReach(withExit, order)) {
            throw service.get("generator")
                    .error("a copy could stay in some phase for ever; let a row add up to less than 0");
        }
        double[] start = Matrices.weights(service.get("initial"), order, "phase").stream()
                .mapToDouble(x -> x)
                .toArray();
        return new PhaseType(generator, new double[] {1}, new double[][] {start});
    }

    private static CopyTimes uniform(Setting service) {
        double min = service.get("min").seconds(true);
        if (time(service.get("max")) < min) {
            throw service.get("max").error("it is below min; swap them");
        }
        return Services.uniform(min, time(service.get("max")));
    }

    /** Reads a lognormal, given by one of mu, median and mean, together with one of sigma and scv. */
    private static CopyTimes lognormal(Setting service) {
        Setting spread = service.oneOf("sigma", "scv");
        double sigma = service.find("sigma").isPresent() ? spread.positive() : Math.sqrt(Math.log1p(spread.positive()));
        Setting centre = service.oneOf("mu", "median", "mean");
        if (service.find("mu").isPresent()) {
            return Services.lognormal(centre.number("a number", mu -> true), sigma);
        }
        return Services.lognormal(
                Math.log(time(centre)) - (service.find("mean").isPresent() ? sigma * sigma / 2 : 0), sigma);
    }

    private static CopyTimes discrete(Setting service) {
        List<Double> values = service.get("values").items("a list of times").stream()
                .map(value -> value.seconds(true))
                .toList();
        return Services.discrete(values, weightsOrEqual(service, values.size(), "value"));
    }

    private CopyTimes recorded(Trace trace) {
        var fit = new TraceFit(trace);
        notes.addAll(fit.cautions());
        correlationUnknown |= !fit.showsCorrelation();
        Durations durations = trace.durations();
        double[] times = durations.finishedTimes();
        if (times.length == durations.totalCopies() && durations.requests() >= MIN_ROWS_TO_REPLAY) {
            if (!fit.showsCorrelation() || mostCopies == 1) {
                return new RecordedService(times, 1);
            }
            int width = durations.copies(0);
            if (width >= mostCopies
                    && durations.requestsWithFinished(width) * width == times.length
                    && times.length == width * durations.requests()) {
                return new RecordedService(times, width);
            }
        }
        notes.add("a general CHE fitted to the trace stands in for it: a replay needs " + MIN_ROWS_TO_REPLAY
                + " requests, all with the same number of finished copies and at least " + mostCopies);
        return fit.service(FitMethod.GENERAL, null);
    }

    private static double time(Setting setting) {
        double seconds = setting.seconds(true);
        if (seconds < 1e-30 || seconds > 1e30) {
            throw setting.expected("a time above 0");
        }
        return seconds;
    }
}
