import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['**/bin/', '**/obj/', '**/artifacts/', '**/StrykerOutput/', '**/BenchmarkDotNet.Artifacts/'] },
  js.configs.recommended,
  {
    files: ['src/Ferp.DevTools/Page/*.js', 'samples/Orders/wwwroot/*.js'],
    languageOptions: { globals: globals.browser },
    rules: {
      curly: 'error',
      eqeqeq: 'error',
      'no-eval': 'error',
      'no-shadow': 'error',
      'no-var': 'error',
      'prefer-const': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: 'MemberExpression[property.name=/^(innerHTML|insertAdjacentHTML|setHTMLUnsafe)$/]',
          message: "An app's text must stay text. Build elements with dom.js.",
        },
        {
          selector: 'ExportDefaultDeclaration, ExportSpecifier, ImportDefaultSpecifier, ImportNamespaceSpecifier',
          message: 'InspectorPage.cs joins these modules, and knows only named imports and exported declarations.',
        },
      ],
    },
  },
];
