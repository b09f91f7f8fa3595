package dev.tailcut.cli;

import dev.tailcut.config.ScenarioWriter;
import dev.tailcut.config.Setting;
import dev.tailcut.config.TraceKeys;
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
import dev.tailcut.trace.Trace;
import dev.tailcut.trace.csv.DecimalMark;
import dev.tailcut.trace.csv.TraceOptions;
import dev.tailcut.trace.csv.TraceReader;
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
            paramLabel = "TRACE",
            description =
                    "tailcut's own CSV, one column of latencies, or a row of them a request; - for standard input.")
    private Path file;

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

    @Option(
            names = "--unit",
            paramLabel = "U",
            description = "s, ms, us or ns, for columns that do not name their unit.")
    private @Nullable String unit;

    @Option(names = "--decimal", paramLabel = "MARK", description = "point or comma, where the file leaves it unclear.")
    private @Nullable String decimal;

    @Option(
            names = "--columns",
            paramLabel = "NAME",
            split = ",",
            description = "The columns of service times, by name or number.")
    private List<String> columns = new ArrayList<>();

    @Option(names = "--backends", paramLabel = "N", description = "For the scenario (as many as the trace names).")
    private @Nullable String backends;

    @Option(names = "--rate", paramLabel = "N", description = "Requests a second, for the scenario (the trace's).")
    private @Nullable String rate;

    @Override
    public Integer call() throws IOException {
        Integer size = flag("--phases", phases)
                .map(count -> count.integer(1, ShapeSearch.MAX_PHASES))
                .orElse(null);
        FitMethod chosen = flag("--method", method)
                .map(name -> name.choice(FitMethod.class))
                .orElse(size == null ? FitMethod.GENERAL : FitMethod.BASIC);
        Optional<Integer> givenBackends = flag("--backends", backends).map(count -> count.integer(1, 10_000));
        Optional<Double> givenRate = flag("--rate", rate).map(Setting::positive);
        var options = new TraceOptions(
                file,
                flag("--unit", unit).map(TraceKeys::unit).orElse(null),
                flag("--decimal", decimal)
                        .map(mark -> mark.choice(DecimalMark.class))
                        .orElse(null),
                columns);
        output.check(file);
        if (scenario != null) {
            OutputOptions.checkTarget(scenario, file);
        }

        FitReport report;
        List<String> notes;
        try (var progress = new Progress(command.commandLine().getErr())) {
            Trace trace = TraceReader.read(options, rows -> progress.setStep("read %,d rows".formatted(rows)));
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

    private static Optional<Setting> flag(String name, @Nullable String value) {
        return Optional.ofNullable(value).map(text -> Setting.of(name, text));
    }
}
