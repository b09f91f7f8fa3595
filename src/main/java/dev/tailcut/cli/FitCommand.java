package dev.tailcut.cli;

import dev.tailcut.config.ScenarioWriter;
import dev.tailcut.config.Setting;
import dev.tailcut.dispatch.EnumNames;
import dev.tailcut.fit.ArrivalFit;
import dev.tailcut.fit.FitMethod;
import dev.tailcut.fit.ShapeSearch;
import dev.tailcut.fit.TraceFit;
import dev.tailcut.planning.JsonFields;
import dev.tailcut.report.FitReport;
import dev.tailcut.stochastic.Che;
import dev.tailcut.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.stochastic.arrivals.Poisson;
import dev.tailcut.trace.InputFile;
import dev.tailcut.trace.Trace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "fit", description = "Fit service and arrival models to a trace, and say how well they fit.")
final class FitCommand implements Callable<Integer> {
    /**
     * The backends and the load that a written scenario assumes if neither the trace nor a flag gives them. A note in
     * the output says so.
     */
    private static final int ASSUMED_BACKENDS = 10;

    private static final double ASSUMED_LOAD = 0.2;

    @Spec
    private CommandSpec command;

    @Parameters(
            arity = "1..*",
            paramLabel = "FILE",
            description = "Access logs, a load test's results, or traces; plain or gzipped; - for standard input.")
    private List<Path> files = new ArrayList<>();

    @Mixin
    private OutputOptions output;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Write a scenario for predict and plan.")
    private @Nullable Path scenario;

    @Option(
            names = "--phases",
            paramLabel = "N",
            description = "Fit so many phases, few enough for the exact solver; the method is then basic.")
    private @Nullable String phases;

    @Option(names = "--method", paramLabel = "NAME", description = "general, basic, independent or moments (general).")
    private @Nullable String method;

    @Mixin
    private RecordingOptions recording;

    @Option(names = "--backends", paramLabel = "N", description = "For the scenario (as many as the trace names).")
    private @Nullable String backends;

    @Option(names = "--rate", paramLabel = "N", description = "Requests a second, for the scenario (the trace's).")
    private @Nullable String rate;

    @Override
    public Integer call() throws IOException {
        Integer size = Flags.of("--phases", phases)
                .map(count -> count.integer(1, ShapeSearch.MAX_PHASES))
                .orElse(null);
        FitMethod chosen = Flags.of("--method", method)
                .map(name -> name.choice(FitMethod.class))
                .orElse(size == null ? FitMethod.GENERAL : FitMethod.BASIC);
        Optional<Integer> givenBackends = Flags.of("--backends", backends).map(count -> count.integer(1, 10_000));
        Optional<Double> givenRate = Flags.of("--rate", rate).map(Setting::positive);
        output.check(files);
        if (scenario != null) {
            OutputOptions.checkTarget(scenario, files);
        }
        FitReport report;
        List<String> notes;
        try (var progress = new Progress(command.commandLine().getErr()); InputFile first = InputFile.open(files.get(0))) {
Trace trace = recording.read(first, files.subList(1, files.size()), progress);
            var fit = new TraceFit(trace);
            progress.setStep("fitting");
            Che service = fit.service(chosen, size);
            var heldOut = fit.compareOnHeldOut(
                    size, tried -> progress.setStep("comparing with the " + EnumNames.of(tried) + " fit"));
            report = new FitReport(trace, fit, chosen, service, arrivals(fit.arrivals(), givenRate), heldOut);
            notes = fit.cautions();
        }
        if (scenario != null) {
            int named = report.trace().backends();
            save(scenario, report, givenBackends.or(() -> Optional.of(named).filter(count -> count > 0)), notes);
        }
        output.write(report, notes, command.commandLine().getOut());
        return 0;
    }

    private static @Nullable MarkovArrivals arrivals(@Nullable ArrivalFit fitted, Optional<Double> rate) {
        if (fitted == null) {
            return rate.map(Poisson::new).orElse(null);
        }
        return fitted.model().atRate(rate.orElse(fitted.rate()));
    }

    private static void save(Path target, FitReport report, Optional<Integer> known, List<String> notes)
            throws IOException {
        int count = known.orElse(ASSUMED_BACKENDS);
        if (known.isEmpty()) {
            notes.add("the trace names no backends, so the scenario assumes " + count + "; set yours with --backends");
        }
        MarkovArrivals arrivals = report.arrivals();
        if (arrivals == null) {
            arrivals = new Poisson(ASSUMED_LOAD * count / report.service().mean());
            notes.add("the trace has no arrival times, so the scenario assumes load " + ASSUMED_LOAD
                    + "; set your rate with --rate");
        }
        var fields = JsonFields.object(
                "backends", count, "arrivals", JsonFields.of(arrivals), "service", report.serviceFields());
        boolean json = target.toString().toLowerCase(Locale.ROOT).endsWith(".json");
        OutputOptions.save(target, json ? Json.text(fields) : ScenarioWriter.yaml(fields, notes));
    }
}
