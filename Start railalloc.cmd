@echo off
rem Double-click this file to open the workbench, or drop a study or a record on it.
rem It installs railalloc into .venv beside it, the first time and whenever pyproject.toml has changed.
setlocal
set "python=%~dp0.venv\Scripts\python.exe"
set "installed=%~dp0.venv\installed-pyproject.toml"
if not exist "%installed%" goto install
fc /b "%~dp0pyproject.toml" "%installed%" >nul
if not errorlevel 1 goto run

:install
echo Installing railalloc. This needs the internet, and takes a few minutes.
if not exist "%python%" py -3 -m venv "%~dp0.venv"
if not exist "%python%" python -m venv "%~dp0.venv"
if not exist "%python%" goto no_python
"%python%" -m pip install --quiet --editable "%~dp0."
if errorlevel 1 goto failed
copy /y "%~dp0pyproject.toml" "%installed%" >nul

:run
"%python%" -m alloc app %*
if errorlevel 1 goto failed
exit /b 0

:no_python
echo railalloc needs Python 3.11 or later. Install it from python.org, and double-click this file again.
:failed
pause
exit /b 1
