using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Middleware = System.Func<Microsoft.AspNetCore.Http.RequestDelegate, Microsoft.AspNetCore.Http.RequestDelegate>;

namespace Ferp.DevTools;

/// <summary>
/// Serves the inspector in an app that has not mapped it. Its endpoint is chosen as soon as the path fits, which routing and
/// fallbacks then respect, and is run where the app's own would be: behind all the middleware.
/// </summary>
internal sealed class PipelinePlacement(Inspector inspector)
{
    private readonly PathString root = new(inspector.Options.Path);
    private readonly Endpoint page = InspectorEndpoints.Unrouted(inspector, Served.Page);
    private readonly Endpoint recording = InspectorEndpoints.Unrouted(inspector, Served.Recording);
    private readonly Endpoint keys = InspectorEndpoints.Unrouted(inspector, Served.Keys);

    public void AddTo(IApplicationBuilder app)
    {
        Interleave(app);
        app.Use(next => Choose(Answer(next)));
    }

    /// <summary>
    /// ASP.NET Core has no public way to get in ahead of a <c>Run</c>, or behind a <c>UsePathBase</c>. Should its lists of
    /// middleware move, the inspector answers only at the pipeline's end: it is harder to reach, and no less guarded.
    /// </summary>
    private void Interleave(IApplicationBuilder app)
    {
        var steps = PrivateField.Of<List<Middleware>>(PrivateField.Of<IApplicationBuilder>(app) ?? app) ?? [];
        for (var i = 0; i < steps.Count; i++)
        {
            var step = steps[i];
            var owner = step.Method.DeclaringType?.DeclaringType;
            if (owner == typeof(WebApplicationBuilder) && PrivateField.Of<IApplicationBuilder>(step.Target) is WebApplication inner)
            {
                Interleave(inner);
            }

            steps[i] = owner == typeof(RunExtensions) ? next => Choose(Answer(step(next))) : next => Choose(step(next));
        }
    }

    private RequestDelegate Choose(RequestDelegate next) => context =>
    {
        if (context.Request.Path.StartsWithSegments(root, out var rest) && rest.Value is null or "" or "/" or "/recording" or "/keys")
        {
            context.SetEndpoint(rest.Value switch { "/recording" => recording, "/keys" => keys, _ => page });
        }

        return next(context);
    };

    private RequestDelegate Answer(RequestDelegate next) => context =>
        context.GetEndpoint() is { } chosen && (chosen == page || chosen == recording || chosen == keys) ? chosen.RequestDelegate!(context) : next(context);
}
