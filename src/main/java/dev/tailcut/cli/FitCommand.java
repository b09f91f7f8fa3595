package dev.tailcut.cli;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.fit.FitMethod;
import dev.tailcut.model.fit.ShapeSearch;
import dev.tailcut.model.fit.TraceFit;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.offline.report.FitReport;
import dev.tailcut.offline.report.Report;
import dev.tailcut.offline.report.ServeAdvice;
import dev.tailcut.offline.report.VerdictReport;
import dev.tailcut.offline.scenario.ScenarioWriter;
import dev.tailcut.offline.scenario.TraceKeys;
import dev.tailcut.offline.verdict.Routing;
import dev.tailcut.offline.verdict.Tier;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "fit", description = "Fit models to an access log or a trace, and say how well they fit.")
final class FitCommand implements Callable<Integer> {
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

    @Mixin
    private TierOptions tier;

    @Override
    public Integer call() throws IOException {
        Integer size = Flags.of("--phases", phases)
                .map(count -> count.integer(1, ShapeSearch.MAX_PHASES))
                .orElse(null);
        FitMethod chosen = Flags.of("--method", method)
                .map(name -> name.choice(FitMethod.class))
                .orElse(size == null ? FitMethod.GENERAL : FitMethod.BASIC);
        Tier.Given given = tier.given();
        output.check(files);
        if (scenario != null) {
            OutputOptions.checkTarget(scenario, files);
        }
        Report report;
        List<String> notes;
        try (var progress = new Progress(command.commandLine().getErr());
                InputFile first = InputFile.open(files.get(0))) {
            Study study = Study.of(
                    recording.read(first, files.subList(1, files.size()), progress), given, Routing.DEFAULT, progress);
            TraceFit fit = study.fit();
            progress.setStep("fitting");
            Che service = fit.service(chosen, size);
            var heldOut = fit.compareOnHeldOut(
                    size, tried -> progress.setStep("comparing with the " + EnumNames.of(tried) + " fit"));
            VerdictReport verdict = study.assessment().isOverloaded()
                    ? null
                    : study.verdict(
                            TraceKeys.question(Setting.of("", Map.of())),
                            new ServeAdvice(tier.slotsFlag()),
                            false,
                            progress);
            double rate = Objects.requireNonNullElse(given.rate(), study.trace().arrivalRate());
            MarkovArrivals arrivals = Double.isNaN(rate) ? null : study.arrivalsAt(rate);
            report = study.scenarioSummary(fit.poorFit(service).stream().toList())
                    .before(new FitReport(study.trace(), fit, chosen, service, arrivals, heldOut, verdict));
            notes = study.notes(verdict, true);
            if (scenario != null) {
                var fields = method == null && size == null ? study.scenario(progress) : study.scenario(service);
                boolean json = scenario.toString().toLowerCase(Locale.ROOT).endsWith(".json");
                OutputOptions.save(scenario, json ? Json.text(fields) : ScenarioWriter.yaml(fields, notes));
            }
        }
        output.write(
                OutputOptions.title(command.name(), files),
                report,
                notes,
                command.commandLine().getOut());
        return 0;
    }
}
